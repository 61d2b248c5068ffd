//! Lending a closure to rayon's workers without depending on them.
//!
//! `rayon::scope` waits for every job that it has spawned, and so deadlocks if all workers are
//! blocked. `std::thread::scope` does not, but starting a thread takes as long as hashing 4 MiB.

use std::sync::{Arc, PoisonError, RwLock};

type Work<'a> = &'a (dyn Fn() + Sync);

/// A worker holds the read lock while it calls the closure. Dropping the loan takes the write lock,
/// so it waits for the calls that have started, and a job that starts later finds `None`.
struct Loan(Arc<RwLock<Option<Work<'static>>>>);

impl Drop for Loan {
    fn drop(&mut self) {
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// Runs `body` on this thread. Up to `helpers` of rayon's workers call `help` meanwhile, if they
/// are free in time. `help` must not panic, because rayon would abort the process.
pub(crate) fn with_helpers(helpers: usize, help: Work<'_>, body: impl FnOnce()) {
    // SAFETY: the reference is used only under the loan's read lock. `loan` is dropped before this
    // function returns or unwinds, which removes the reference under the write lock.
    let help = unsafe { core::mem::transmute::<Work<'_>, Work<'static>>(help) };
    let loan = Loan(Arc::new(RwLock::new(Some(help))));
    for _ in 0..helpers {
        let lock = Arc::clone(&loan.0);
        rayon::spawn(move || {
            // This fails only if the loan is ending.
            if let Ok(Some(help)) = lock.try_read().as_deref() {
                help();
            }
        });
    }
    body();
}
