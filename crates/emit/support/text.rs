pub fn concat(mut start: String, end: &str) -> String {
    start.push_str(end);
    start
}
