fn main() -> std::process::ExitCode {
    resverify::cli::main()
}
