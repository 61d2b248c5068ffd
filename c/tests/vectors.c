/* Checks the golden vectors that list_vectors.py prints, whole and in pieces.
 *
 * Every buffer is on the heap and has its exact length, so that Valgrind sees any overrun. */
#define _POSIX_C_SOURCE 200809L

#include "bucket.h"
#include "check.h"

#include <string.h>

enum { MAX_MACS = 64 };

/* An empty buffer has a null pointer. */
typedef struct {
    uint8_t *data;
    size_t len;
} buffer;

/* Returns the text before the next separator, and moves `*rest` past that separator. */
static char *split(char **rest, const char *separators) {
    char *field = *rest;
    *rest += strcspn(field, separators);
    if (**rest != '\0') {
        *(*rest)++ = '\0';
    }
    return field;
}

/* Appends `repeat` copies of the bytes that `hex` spells. */
static void append(buffer *to, const char *hex, size_t repeat) {
    const size_t period = strlen(hex) / 2, added = period * repeat;
    if (added == 0) {
        return;
    }
    uint8_t *data = realloc(to->data, to->len + added);
    if (data == NULL) {
        abort();
    }
    uint8_t *run = data + to->len;
    for (size_t at = 0; at < period; at++) {
        const char digits[] = {hex[2 * at], hex[2 * at + 1], '\0'};
        run[at] = (uint8_t)strtoul(digits, NULL, 16);
    }
    for (size_t done = period; done < added; done *= 2) {
        memcpy(run + done, run, done < added - done ? done : added - done);
    }
    *to = (buffer){data, to->len + added};
}

static buffer parse_hex(const char *hex) {
    buffer bytes = {NULL, 0};
    append(&bytes, hex, 1);
    return bytes;
}

static buffer parse_runs(char *runs) {
    buffer message = {NULL, 0};
    while (*runs != '\0') {
        const char *pattern = split(&runs, "*");
        append(&message, pattern, strtoul(split(&runs, " \n"), NULL, 10));
    }
    return message;
}

/* Returns a stream that has been given the message in pieces of growing length. */
static bucket_stream *stream_of(const bucket_mac *mac, buffer nonce, buffer message) {
    bucket_stream *stream;
    CHECK(bucket_stream_new(&stream, mac, nonce.data, nonce.len) == BUCKET_OK);
    for (size_t at = 0, piece = 1; at < message.len; at += piece, piece = 3 * piece + 1) {
        const size_t len = piece < message.len - at ? piece : message.len - at;
        CHECK(bucket_stream_update(stream, message.data + at, len) == BUCKET_OK);
    }
    return stream;
}

static void check_verdict(const bucket_mac *mac, buffer nonce, buffer message, buffer tag,
                          int verdict) {
    CHECK(bucket_mac_verify(mac, nonce.data, nonce.len, message.data, message.len, tag.data,
                            tag.len) == verdict);
    bucket_stream *stream = stream_of(mac, nonce, message);
    CHECK(bucket_stream_verify(stream, tag.data, tag.len) == verdict);
    bucket_stream_free(stream);
}

static void check_vector(const char *name, buffer key, buffer nonce, buffer message, buffer tag) {
    uint8_t *whole = malloc(tag.len), *pieces = malloc(tag.len);
    if (tag.len == 0 || whole == NULL || pieces == NULL) {
        abort();
    }
    bucket_mac *mac;
    CHECK(bucket_mac_new(&mac, name, key.data, key.len) == BUCKET_OK);
    CHECK(bucket_mac_tag(mac, nonce.data, nonce.len, message.data, message.len, whole, tag.len) ==
          BUCKET_OK);
    CHECK(memcmp(whole, tag.data, tag.len) == 0);

    bucket_stream *stream = stream_of(mac, nonce, message);
    CHECK(bucket_stream_finish(stream, pieces, tag.len) == BUCKET_OK);
    CHECK(memcmp(pieces, tag.data, tag.len) == 0);
    bucket_stream_free(stream);

    /* Verifying hashes in the same way, so the longest messages need not be hashed again. */
    if (message.len <= 1 << 20) {
        check_verdict(mac, nonce, message, tag, BUCKET_OK);
        tag.data[message.len % tag.len] ^= 1;
        check_verdict(mac, nonce, message, tag, BUCKET_ERROR_TAG_MISMATCH);
    }
    bucket_mac_free(mac);
    free(whole);
    free(pieces);
}

int main(void) {
    bool has_vector[MAX_MACS] = {false};
    CHECK(bucket_mac_name(MAX_MACS) == NULL);
    char *line = NULL;
    size_t capacity = 0, vectors = 0, macs = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        char *rest = line;
        const char *name = split(&rest, "\t");
        snprintf(current_case, sizeof current_case, "vector %zu, %s", ++vectors, name);
        const buffer key = parse_hex(split(&rest, "\t"));
        const buffer nonce = parse_hex(split(&rest, "\t"));
        const buffer tag = parse_hex(split(&rest, "\t"));
        const buffer message = parse_runs(rest);
        check_vector(name, key, nonce, message, tag);
        for (size_t index = 0; bucket_mac_name(index) != NULL; index++) {
            has_vector[index] |= strcmp(name, bucket_mac_name(index)) == 0;
        }
        free(key.data);
        free(nonce.data);
        free(tag.data);
        free(message.data);
    }
    free(line);

    for (; bucket_mac_name(macs) != NULL; macs++) {
        snprintf(current_case, sizeof current_case, "%s", bucket_mac_name(macs));
        CHECK(has_vector[macs]);
    }
    CHECK(macs > 0);
    printf("%zu vectors of %zu MACs passed in C\n", vectors, macs);
    return EXIT_SUCCESS;
}
