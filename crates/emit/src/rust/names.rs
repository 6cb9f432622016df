//! Users' names as Rust's identifiers, and their text in comments.

use std::collections::{BTreeMap, BTreeSet};

use unicode_security::mixed_script::AugmentedScriptSet;
use unicode_security::{
    GeneralSecurityProfile, is_potential_mixed_script_confusable_char, skeleton,
};

/// Those of every edition.
const KEYWORDS: &str = "_ Self abstract as async await become box break const continue crate do \
    dyn else enum extern false final fn for gen if impl in let loop macro match mod move mut \
    override priv pub ref return self static struct super trait true try type typeof unsafe \
    unsized use virtual where while yield";

/// What an entry would hide.
pub const ENTRIES: &str = "Err None Ok Some";
/// What a routine would hide, or be hidden by.
pub const ROUTINES: &str = "Err None Ok Some host next stack";
/// What a variable would hide.
pub const VARIABLES: &str = "Err None Ok Some _access _host host next request stack";
/// What a class would hide.
pub const TYPES: &str = "Bag Error Host Int Option Ptr Result String Vec array bag bool cell \
    clause code domain i64 int object stack std str support text usize verified";
/// The methods that `Host` has of itself.
pub const HOST_METHODS: &str = "deny stack_limit";

/// Spells all the names of one module.
#[derive(Default)]
pub struct Speller {
    /// The first spelling beyond ASCII with each look.
    looks: BTreeMap<String, String>,
}

impl Speller {
    /// `.` and primes become `_`. Letters beyond ASCII stay, unless rustc would warn of them,
    /// which only the root of a crate can turn off.
    pub fn spell(&mut self, name: &str) -> String {
        let name = name.replace(['.', '\''], "_");
        if name.is_ascii() || self.is_inconspicuous(&name) {
            return name;
        }
        let escaped =
            |c: char| if c.is_ascii() { c.into() } else { format!("u{:04x}", u32::from(c)) };
        name.chars().map(escaped).collect()
    }

    fn is_inconspicuous(&mut self, name: &str) -> bool {
        let look: String = skeleton(name).collect();
        name.chars().all(GeneralSecurityProfile::identifier_allowed)
            && shows_its_scripts(name)
            && !look.is_ascii()
            && self.looks.entry(look).or_insert_with(|| name.into()) == name
    }

    /// A different identifier for each of `names`. Those that need no change keep theirs.
    pub fn distinct<'a>(
        &mut self,
        names: impl IntoIterator<Item = &'a str>,
        reserved: &str,
    ) -> Vec<String> {
        let spelled: Vec<_> = names.into_iter().map(|name| (name, self.spell(name))).collect();
        let mut taken = BTreeSet::new();
        let mut claim = |name: &str| !is_reserved(name, reserved) && taken.insert(name.to_owned());
        let kept: Vec<_> = spelled.iter().map(|(name, it)| name == it && claim(it)).collect();
        // Many classes have a field of the same name, so each search goes on where the last ended.
        let mut untried = BTreeMap::new();
        let mut renamed = |name| {
            let rest = untried.entry(name).or_insert_with(|| candidates(name, reserved));
            rest.find(|it| claim(it)).unwrap_or_default()
        };
        let chosen = spelled.iter().zip(kept);
        chosen.map(|((_, it), is_kept)| if is_kept { it.clone() } else { renamed(&**it) }).collect()
    }
}

/// Whether each script in `name` is Latin, or has a letter there that looks like none of another.
fn shows_its_scripts(name: &str) -> bool {
    let (doubtful, plain): (Vec<_>, Vec<_>) =
        name.chars().partition(|&c| is_potential_mixed_script_confusable_char(c));
    let shown = plain.into_iter().chain(['a']).map(AugmentedScriptSet::for_char);
    let shown: Vec<_> = shown.filter(|scripts| !scripts.is_all()).collect();
    doubtful.into_iter().all(|c| {
        shown.iter().copied().any(|mut shared| {
            shared.intersect_with(AugmentedScriptSet::for_char(c));
            !shared.is_empty()
        })
    })
}

fn is_reserved(name: &str, reserved: &str) -> bool {
    KEYWORDS.split(' ').chain(reserved.split(' ')).any(|word| word == name)
}

/// `name`, or `name_` if that is reserved, and then `name_2`, `name_3` and so on.
pub fn candidates(name: &str, reserved: &str) -> impl Iterator<Item = String> {
    let first = if is_reserved(name, reserved) { format!("{name}_") } else { name.into() };
    std::iter::once(first).chain((2_usize..).map(move |number| format!("{name}_{number}")))
}

/// `text` as code within one line of Markdown, with nothing in it that cannot be seen.
pub fn quoted(text: &str) -> String {
    let shown = |c: char| match c {
        '"' | '\'' | '\\' => c.to_string(),
        _ if c.is_alphanumeric() => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, gap) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{gap}{}{gap}{fence}", text.chars().map(shown).collect::<String>())
}
