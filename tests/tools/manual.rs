//! Follows pages of the manual as a reader would, and sees what they show.

use crate::cli_support::Folder;

/// Saves each block under the first file name in the paragraph before it, and runs each command
/// of the `console` blocks. Gives the number of commands.
fn follow(page: &str) -> usize {
    let (folder, mut place, mut commands) = (Folder::with(&[]), ".", 0);
    let parts: Vec<_> = page.split("```").collect();
    for [prose, block] in parts.as_chunks().0 {
        let (tag, text) = block.split_once('\n').expect("a block");
        if tag != "console" {
            file_name(prose).inspect(|name| folder.write(&format!("{place}/{name}"), text));
            continue;
        }
        for (line, shown) in text.split("$ ").filter_map(|example| example.split_once('\n')) {
            let script = format!("unset CARGO_TARGET_DIR; exec 2>&1; cd {place}; {line}");
            assert_eq!(folder.run(&script).out, shown, "{line}");
            place = line.split_once("&& cd ").map_or(place, |(_, entered)| entered);
            commands += 1;
        }
    }
    commands
}

fn file_name(prose: &str) -> Option<&str> {
    let mut quoted = prose.trim_end().rsplit("\n\n").next()?.split('`').skip(1).step_by(2);
    quoted.find(|word| [".anf", ".rs", ".toml"].iter().any(|ending| word.ends_with(ending)))
}

#[test]
fn the_readme_leads_to_a_crate_that_runs() {
    assert!(follow(include_str!("../../README.md")) >= 3);
}

#[test]
fn pages_show_what_their_commands_print() {
    assert!(follow(include_str!("../../docs/tutorial.md")) >= 12);
    assert!(follow(include_str!("../../docs/command-line.md")) >= 6);
    assert!(follow(include_str!("../../docs/rust.md")) >= 3);
}
