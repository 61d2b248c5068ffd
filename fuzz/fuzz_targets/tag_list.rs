//! Any list is read without a panic, and each entry in it is written so that it reads the same.
#![no_main]

use bucket_runtime::MacInfo;
use bucket_runtime::tag_list::{LineEnd, Reader, Sealer};

libfuzzer_sys::fuzz_target!(|contents: &[u8]| {
    let ends = [LineEnd::Newline, LineEnd::Nul];
    let sealer = Sealer::new(MacInfo::find("clnh128").unwrap(), &[0; 32]).unwrap();
    for end in ends {
        // The fuzzer cannot forge a seal.
        let checked = Reader::new(contents, end).unwrap().check_seal(&sealer);
        assert!(checked.and_then(|lines| lines.require_seal()).is_err());
    }
    let lines = ends.into_iter().flat_map(|end| Reader::new(contents, end).unwrap());
    for entry in lines.filter_map(|line| line.ok()?.entry.ok()) {
        assert!(entry.plain_paths().iter().all(|path| path.as_os_str() != entry.path));
        for end in ends {
            let written = entry.to_line(end);
            let again = Reader::new(&written[..], end).unwrap().next().unwrap();
            // Escapes can take a line past the longest that is read.
            assert!(again.is_ok() || written.len() > 64 << 10);
            let Ok(again) = again else { continue };
            let again = again.entry.unwrap();
            assert_eq!((&again.nonce, &again.tag), (&entry.nonce, &entry.tag));
            assert_eq!(again.path, entry.path);
        }
    }
});
