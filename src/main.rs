//! The `gramend` command.

/// A repair makes thousands of small allocations, which cost the system's allocator a seventh of its time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    gramend::cli::main()
}
