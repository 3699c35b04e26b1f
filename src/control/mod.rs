//! How callers steer work: progress, cancellation, parameters and seeds.

mod parameter;
mod progress;

pub use parameter::{Kind, Parameter, Values};
pub use progress::Control;

/// The one generator. Its algorithm is fixed, so a seed means the same on every machine.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// Independent generators for one seed, so that parallel work does not depend on who runs what.
pub fn rng(seed: u64, stream: u64) -> Rng {
    rand::SeedableRng::seed_from_u64(seed ^ stream.wrapping_mul(0xD1B5_4A32_D192_ED03).rotate_left(29))
}

/// Runs `work`, and turns a panic into an error so that it fails only its own job.
pub fn contain_panic<T>(work: impl FnOnce() -> crate::Result<T>) -> crate::Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
        Err(crate::Error::system(format!("internal error: {}", text.unwrap_or("panic")))
            .hint("this is a bug in routelab"))
    })
}
