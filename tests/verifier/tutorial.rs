//! The tutorial's commands print what it shows.

use crate::cli_support::Folder;

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let page = include_str!("../../docs/tutorial.md");
    let blocks = |tag: &'static str| {
        page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(tag))
    };
    let (broken, fixed) = (blocks("anf fails\n").next().unwrap(), blocks("anf\n").next().unwrap());
    let folder = Folder::with(&[("mail.anf", broken), ("fixed.anf", fixed)]);
    let examples: Vec<_> =
        blocks("console\n").flat_map(|block| block.split("$ ").skip(1)).collect();
    assert!(examples.len() > 5);
    for (line, shown) in examples.iter().filter_map(|example| example.split_once('\n')) {
        assert_eq!(folder.run(line).out, shown, "{line}");
    }
}
