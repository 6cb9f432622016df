//! Finds the name that a misspelt one stands for.

/// The one of `known` that is nearest to `name`, if a slip of the hand explains the difference.
pub fn closest<'k>(name: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    /// Comparing takes quadratic time, and no one types a longer name.
    const LONGEST: usize = 80;
    /// Steps of comparing, which is enough for some 5,000 ordinary names of about the same length.
    const WORK: usize = 2_000_000;
    let (length, lowercase) = (name.chars().count(), name.to_lowercase());
    let allowed = (length / 3).max(1);
    let (distance, closest) = (known.into_iter())
        .filter(|known| name.len() <= LONGEST && known.len().abs_diff(name.len()) <= 2 * allowed)
        .take(WORK / (length * length + 256))
        .map(|known| (strsim::osa_distance(&lowercase, &known.to_lowercase()), known))
        .min()?;
    (distance <= allowed && distance < length).then_some(closest)
}

/// The hint that names the [`closest`].
pub fn did_you_mean<'k>(name: &str, known: impl IntoIterator<Item = &'k str>) -> Option<String> {
    closest(name, known).map(|meant| format!("did you mean `{meant}`?"))
}
