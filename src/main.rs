//! The `gramend` command.

fn main() -> std::process::ExitCode {
    gramend::cli::main()
}
