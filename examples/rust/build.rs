fn main() -> Result<(), resverify::Report> {
    resverify::build("src/mailing.anf", &resverify::Options::new())
}
