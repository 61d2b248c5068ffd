/* Checks what bucket.h promises about null pointers, wrong lengths, streams and threads. */
#include "bucket.h"
#include "check.h"

#include <pthread.h>
#include <string.h>

/* RFC 4418 gives this UMAC-64 tag for the message "abc". */
static const uint8_t KEY[] = "abcdefghijklmnop", NONCE[] = "bcdefghi", MESSAGE[] = "abc";
static const uint8_t TAG[8] = {0xd4, 0xd7, 0xb9, 0xf6, 0xbd, 0x4f, 0xbf, 0xcf};
static const uint8_t ZEROS[4097] = {0};

static bucket_mac *new_umac64(void) {
    bucket_mac *mac;
    CHECK(bucket_mac_new(&mac, "UMAC-64", KEY, 16) == BUCKET_OK);
    return mac;
}

static bucket_stream *new_stream(const bucket_mac *mac) {
    bucket_stream *stream;
    CHECK(bucket_stream_new(&stream, mac, NONCE, 8) == BUCKET_OK);
    CHECK(bucket_stream_update(stream, MESSAGE, 3) == BUCKET_OK);
    return stream;
}

static void null_pointers_are_errors(void) {
    const int null = BUCKET_ERROR_NULL_POINTER;
    bucket_mac *mac = new_umac64(), *other_mac = mac;
    bucket_stream *stream = new_stream(mac), *other_stream = stream;
    bucket_lengths lengths;
    uint8_t tag[8] = {0};

    CHECK(bucket_mac_new(NULL, "umac64", KEY, 16) == null);
    CHECK(bucket_mac_new(&other_mac, NULL, KEY, 16) == null && other_mac == NULL);
    CHECK(bucket_mac_new(&other_mac, "umac64", NULL, 16) == null);
    CHECK(bucket_mac_lengths(NULL, "umac64") == null);
    CHECK(bucket_mac_lengths(&lengths, NULL) == null);
    CHECK(bucket_mac_self_test(NULL) == null);

    CHECK(bucket_mac_tag(NULL, NONCE, 8, MESSAGE, 3, tag, 8) == null);
    CHECK(bucket_mac_tag(mac, NULL, 8, MESSAGE, 3, tag, 8) == null);
    CHECK(bucket_mac_tag(mac, NONCE, 8, NULL, 3, tag, 8) == null);
    CHECK(bucket_mac_tag(mac, NONCE, 8, MESSAGE, 3, NULL, 8) == null);
    CHECK(memcmp(tag, ZEROS, 8) == 0);
    CHECK(bucket_mac_verify(NULL, NONCE, 8, MESSAGE, 3, TAG, 8) == null);
    CHECK(bucket_mac_verify(mac, NULL, 8, MESSAGE, 3, TAG, 8) == null);
    CHECK(bucket_mac_verify(mac, NONCE, 8, NULL, 3, TAG, 8) == null);
    CHECK(bucket_mac_verify(mac, NONCE, 8, MESSAGE, 3, NULL, 8) == null);

    CHECK(bucket_stream_new(NULL, mac, NONCE, 8) == null);
    CHECK(bucket_stream_new(&other_stream, NULL, NONCE, 8) == null && other_stream == NULL);
    CHECK(bucket_stream_new(&other_stream, mac, NULL, 8) == null);
    CHECK(bucket_stream_update(NULL, MESSAGE, 3) == null);
    CHECK(bucket_stream_finish(NULL, tag, 8) == null);
    CHECK(bucket_stream_verify(NULL, TAG, 8) == null);
    /* These three leave the stream as it was. */
    CHECK(bucket_stream_finish(stream, NULL, 8) == null);
    CHECK(bucket_stream_verify(stream, NULL, 8) == null);
    CHECK(bucket_stream_update(stream, NULL, 0) == BUCKET_OK);
    CHECK(bucket_stream_verify(stream, TAG, 8) == BUCKET_OK);

    bucket_stream_free(NULL);
    bucket_mac_free(NULL);
    bucket_stream_free(stream);
    bucket_mac_free(mac);
}

static void unknown_names_are_errors(void) {
    const char *names[] = {"", "umac", "umac64x", "\xff\xfe"};
    for (size_t index = 0; index < sizeof names / sizeof *names; index++) {
        bucket_mac *mac;
        bucket_lengths lengths;
        CHECK(bucket_mac_new(&mac, names[index], KEY, 16) == BUCKET_ERROR_UNKNOWN_MAC);
        CHECK(mac == NULL);
        CHECK(bucket_mac_lengths(&lengths, names[index]) == BUCKET_ERROR_UNKNOWN_MAC);
        CHECK(bucket_mac_self_test(names[index]) == BUCKET_ERROR_UNKNOWN_MAC);
    }
}

static void only_the_listed_lengths_are_taken(const char *name) {
    bucket_lengths lengths;
    bucket_mac *mac;
    bucket_stream *stream;
    uint8_t tag[40];
    CHECK(bucket_mac_lengths(&lengths, name) == BUCKET_OK);
    const size_t nonce_len = lengths.max_nonce_len, tag_len = lengths.tag_len;

    for (size_t len = 0; len <= sizeof tag; len++) {
        const int status = len == lengths.key_len ? BUCKET_OK : BUCKET_ERROR_KEY_LENGTH;
        CHECK(bucket_mac_new(&mac, name, ZEROS, len) == status);
        bucket_mac_free(mac);
    }
    CHECK(bucket_mac_new(&mac, name, ZEROS, lengths.key_len) == BUCKET_OK);
    for (size_t len = 0; len <= sizeof tag; len++) {
        const bool is_nonce_len = lengths.min_nonce_len <= len && len <= lengths.max_nonce_len;
        int status = is_nonce_len ? BUCKET_OK : BUCKET_ERROR_NONCE_LENGTH;
        CHECK(bucket_mac_tag(mac, ZEROS, len, MESSAGE, 3, tag, tag_len) == status);
        CHECK(bucket_mac_verify(mac, ZEROS, len, MESSAGE, 3, tag, tag_len) == status);
        CHECK(bucket_stream_new(&stream, mac, ZEROS, len) == status);
        bucket_stream_free(stream);

        status = len == tag_len ? BUCKET_OK : BUCKET_ERROR_TAG_LENGTH;
        CHECK(bucket_mac_tag(mac, ZEROS, nonce_len, NULL, 0, tag, len) == status);
        CHECK(bucket_mac_verify(mac, ZEROS, nonce_len, NULL, 0, tag, len) == status);
    }
    const bool fits = sizeof ZEROS <= lengths.max_message_len;
    CHECK(bucket_mac_tag(mac, ZEROS, nonce_len, ZEROS, sizeof ZEROS, tag, tag_len) ==
          (fits ? BUCKET_OK : BUCKET_ERROR_MESSAGE_LENGTH));
    CHECK(bucket_mac_tag(mac, ZEROS, nonce_len, ZEROS, SIZE_MAX, tag, tag_len) ==
          BUCKET_ERROR_MESSAGE_LENGTH);
    bucket_mac_free(mac);
}

static void a_stream_gives_one_tag_and_may_outlive_its_mac(void) {
    bucket_mac *mac = new_umac64();
    bucket_stream *stream = new_stream(mac), *refused = new_stream(mac);
    bucket_mac_free(mac);
    uint8_t tag[9];
    CHECK(bucket_stream_finish(stream, tag, 9) == BUCKET_ERROR_TAG_LENGTH);
    CHECK(bucket_stream_verify(stream, TAG, 7) == BUCKET_ERROR_TAG_LENGTH);
    CHECK(bucket_stream_finish(stream, tag, 8) == BUCKET_OK && memcmp(tag, TAG, 8) == 0);
    CHECK(bucket_stream_update(stream, MESSAGE, 3) == BUCKET_ERROR_STREAM_FINISHED);
    CHECK(bucket_stream_finish(stream, tag, 8) == BUCKET_ERROR_STREAM_FINISHED);
    CHECK(bucket_stream_verify(refused, ZEROS, 8) == BUCKET_ERROR_TAG_MISMATCH);
    CHECK(bucket_stream_verify(refused, TAG, 8) == BUCKET_ERROR_STREAM_FINISHED);
    bucket_stream_free(stream);
    bucket_stream_free(refused);
}

static void a_failed_update_fails_the_rest(const char *name, size_t key_len, const uint8_t *data,
                                           size_t data_len, int status) {
    bucket_mac *mac;
    uint8_t tag[8];
    CHECK(bucket_mac_new(&mac, name, ZEROS, key_len) == BUCKET_OK);
    bucket_stream *stream = new_stream(mac);
    CHECK(bucket_stream_update(stream, data, data_len) == status);
    CHECK(bucket_stream_update(stream, MESSAGE, 3) == status);
    CHECK(bucket_stream_finish(stream, tag, 8) == status);
    CHECK(bucket_stream_verify(stream, TAG, 8) == status);
    bucket_stream_free(stream);
    bucket_mac_free(mac);
}

static void the_tag_may_overwrite_its_inputs(void) {
    bucket_mac *mac = new_umac64();
    uint8_t packet[] = "bcdefghiabc";
    CHECK(bucket_mac_tag(mac, packet, 8, packet + 8, 3, packet + 2, 8) == BUCKET_OK);
    CHECK(memcmp(packet + 2, TAG, 8) == 0);
    bucket_mac_free(mac);
}

static void *verify_many_times(void *mac) {
    for (int round = 0; round < 1000; round++) {
        bucket_stream *stream = new_stream(mac);
        CHECK(bucket_mac_verify(mac, NONCE, 8, MESSAGE, 3, TAG, 8) == BUCKET_OK);
        CHECK(bucket_stream_verify(stream, TAG, 8) == BUCKET_OK);
        bucket_stream_free(stream);
    }
    return NULL;
}

static void threads_share_a_mac(void) {
    enum { THREADS = 4 };
    bucket_mac *mac = new_umac64();
    pthread_t threads[THREADS];
    for (size_t index = 0; index < THREADS; index++) {
        CHECK(pthread_create(&threads[index], NULL, verify_many_times, mac) == 0);
    }
    for (size_t index = 0; index < THREADS; index++) {
        CHECK(pthread_join(threads[index], NULL) == 0);
    }
    bucket_mac_free(mac);
}

static void *check_every_macs_lengths(void *unused) {
    for (size_t index = 0; bucket_mac_name(index) != NULL; index++) {
        snprintf(current_case, sizeof current_case, "%s", bucket_mac_name(index));
        only_the_listed_lengths_are_taken(bucket_mac_name(index));
    }
    current_case[0] = '\0';
    return unused;
}

static void *run_the_self_tests(void *unused) {
    CHECK(bucket_mac_self_test("clnh128") == BUCKET_OK);
    CHECK(bucket_self_test() == BUCKET_OK);
    return unused;
}

static void run_with_stack(void *(*test)(void *), size_t kib) {
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setstacksize(&attributes, kib << 10) == 0);
    CHECK(pthread_create(&thread, &attributes, test, NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0 && pthread_attr_destroy(&attributes) == 0);
}

/* Compiled programs hold these numbers, so they may never change. */
static void each_status_keeps_its_number_and_has_its_own_message(void) {
    const int statuses[] = {
        BUCKET_OK,
        BUCKET_ERROR_TAG_MISMATCH,
        BUCKET_ERROR_NULL_POINTER,
        BUCKET_ERROR_UNKNOWN_MAC,
        BUCKET_ERROR_KEY_LENGTH,
        BUCKET_ERROR_NONCE_LENGTH,
        BUCKET_ERROR_TAG_LENGTH,
        BUCKET_ERROR_MESSAGE_LENGTH,
        BUCKET_ERROR_STREAM_FINISHED,
        BUCKET_ERROR_SELF_TEST,
        BUCKET_ERROR_INTERNAL,
    };
    for (int status = 0; status < (int)(sizeof statuses / sizeof *statuses); status++) {
        CHECK(statuses[status] == status);
        for (int other = -1; other < status; other++) {
            CHECK(strcmp(bucket_error_message(status), bucket_error_message(other)) != 0);
        }
    }
}

int main(void) {
    null_pointers_are_errors();
    unknown_names_are_errors();
    a_stream_gives_one_tag_and_may_outlive_its_mac();
    a_failed_update_fails_the_rest("umac64", 16, NULL, 1, BUCKET_ERROR_NULL_POINTER);
    a_failed_update_fails_the_rest("umac64", 16, ZEROS, SIZE_MAX, BUCKET_ERROR_MESSAGE_LENGTH);
    a_failed_update_fails_the_rest("toy-mac", 32, ZEROS, 4094, BUCKET_ERROR_MESSAGE_LENGTH);
    the_tag_may_overwrite_its_inputs();
    /* docs/c.md gives these sizes. The smallest goes first, as threads reuse earlier stacks. */
    run_with_stack(check_every_macs_lengths, 256);
    run_with_stack(run_the_self_tests, 512);
    threads_share_a_mac();
    each_status_keeps_its_number_and_has_its_own_message();
    puts("the library keeps the header's contract");
    return EXIT_SUCCESS;
}
