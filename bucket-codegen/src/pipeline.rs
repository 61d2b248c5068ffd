//! The stages, in order. Each takes what the earlier ones made, and none calls back.

use crate::answers::Answers;
use crate::check::check;
use crate::key::key_error;
use crate::lower::Lowered;
use crate::print::{Linkage, Printer, Rustdoc, Stub};
use crate::report::{Generated, Report};
use crate::schedule::{Module, Scheduled};
use crate::{Error, ErrorKind, Kernel, Schedule, parse_family};
use bucket_core::__generator::MacKernel;
use zeroize::Zeroizing;

/// Generates the kernel that `request` describes, as part of `linkage`.
pub(crate) fn run(request: &Kernel, linkage: &Linkage) -> Result<Generated, Error> {
    // 1. The notation names a family.
    let mac = MacKernel::named(&request.notation);
    let family = mac.map_or_else(|| parse_family(&request.notation), |mac| Ok(mac.family))?;
    let schedules = match &request.schedule {
        Some(name) => &[Schedule::find(&family, name)?],
        None => Schedule::for_family(&family),
    };

    // 2. The key picks one of its members.
    let source = request.key.as_ref().ok_or_else(|| {
        key_error("no key was given; call `key_file`, `key_env`, `seed` or `run_time_key`")
    })?;
    let key = source.load(&family, mac)?;
    if key.is_none() && matches!(linkage, Linkage::Standalone { .. }) {
        let message = "a standalone kernel has its key baked in; give a key, or drop `standalone`";
        return Err(Error::new(ErrorKind::Option, message));
    }
    let (hash, key_id) = key.as_ref().map(|key| (&key.hash, &*key.id)).unzip();
    let material = hash.map(|hash| hash.key_material());

    // 3. What that member computes.
    let lowered = Lowered::new(&family, material);

    // 4. In which order, on each instruction set.
    // The MACs process each block's result while they hash the next block. The results of a batch
    // would arrive all at once and stall them, so their kernels have none.
    let may_batch = !matches!(linkage, Linkage::Runtime { .. });
    let kernel =
        Scheduled::new(&family, &lowered, material, schedules, &request.backends, may_batch);

    // 5. What its self-test must find.
    let answers = Answers::new(&family, hash, kernel.largest_batch());

    // 6. The text.
    let print = |rustdoc: Rustdoc<'_>| {
        Printer { kernel: &kernel, answers: &answers, key_id, linkage, rustdoc }.print()
    };
    let stub = (request.writes_stub && key.is_some()).then(|| Stub::new(print(Rustdoc::IsStub)));
    let source = Zeroizing::new(match &stub {
        Some(stub) => print(Rustdoc::ReadsStub(&stub.file_name)),
        None => print(Rustdoc::ReadsKernel),
    });

    // 7. The text, read back and compared with the definition.
    let modules: Vec<&str> = kernel.modules.iter().map(Module::name).collect();
    let checked =
        check(&source, &family, material, &modules).map_err(|fault| fault.into_error(&family))?;

    let report = Report::new(&lowered, &kernel, key_id, source.len(), checked);
    Ok(Generated { source, stub, report })
}
