//! The `routelab` program.

fn main() -> std::process::ExitCode {
    routelab::run()
}
