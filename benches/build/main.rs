//! Prepares what the chosen features race.

#[cfg(feature = "contests")]
mod kernels;
#[cfg(feature = "multiply")]
mod multiply;
#[cfg(feature = "peers")]
mod peers;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=build");
    #[cfg(feature = "contests")]
    kernels::generate()?;
    #[cfg(feature = "multiply")]
    multiply::generate()?;
    #[cfg(feature = "peers")]
    peers::link()?;
    Ok(())
}
