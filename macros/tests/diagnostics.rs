//! Each mistake gives one error, on the offending token. `TRYBUILD=overwrite` rewrites the snapshots.

#[test]
#[cfg_attr(not(unix), ignore = "the snapshots quote a Unix error")]
fn each_mistake_gives_one_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
