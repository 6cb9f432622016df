//! A question for a solver, as it grows.

use logic::{Op, SpecFn, Term};
use theories::Role;

use crate::ground::Grounder;
use crate::reserve::Reserve;
use crate::{Fact, Finitiser, Model, Normaliser, Readings, Reason, TooLarge, model, small};

/// Many instances are idle, or repeat another.
const INSTANCES_PER_FACT: usize = 4;

pub struct Query<'a> {
    normaliser: Normaliser<'a>,
    grounder: Grounder,
    reserve: Reserve,
    /// Present under `use infinity`.
    finitiser: Option<Finitiser>,
}

impl<'a> Query<'a> {
    pub fn new(specs: &'a [SpecFn], infinity: bool) -> Self {
        Self {
            normaliser: Normaliser::new(specs),
            grounder: Grounder::new(infinity),
            reserve: Reserve::default(),
            finitiser: infinity.then(Finitiser::default),
        }
    }

    /// Once `is_late` says so, there is no room for more instances.
    pub fn until(mut self, is_late: impl Fn() -> bool + 'static) -> Self {
        self.grounder.is_late = Box::new(is_late);
        self
    }

    /// `formula` with its definitions unfolded, in the language of the axioms.
    pub fn normalise(&mut self, formula: Term) -> Result<Term, TooLarge> {
        self.normaliser.normalise(formula)
    }

    pub fn assume(&mut self, formula: Term) -> Result<(), TooLarge> {
        let normal = self.normalise(formula)?;
        self.assume_normal(normal);
        Ok(())
    }

    pub fn assume_normal(&mut self, formula: Term) {
        self.grounder.assume(formula);
    }

    /// Adds the instances that the present stage calls for.
    pub fn saturate(&mut self) -> Result<(), TooLarge> {
        self.grounder.saturate()
    }

    /// Goes on to the next stage, which tries more axioms at more terms.
    pub fn deepen(&mut self) -> Result<(), TooLarge> {
        self.grounder.known.promote_latent_points();
        self.grounder.next_stage();
        if self.grounder.stage == 2 {
            self.grounder.name_strangers();
        }
        self.saturate()?;
        if self.grounder.stage == 1
            || (self.grounder.stage == 2 && !self.grounder.universals.is_empty())
        {
            self.grounder.enclose_points();
        }
        self.saturate()
    }

    /// Narrows the question to models with at most `bound` elements in an array, about that many
    /// resources beside the named ones, and factors no larger. The instances then leave a model
    /// little room to be spurious; that there is none no longer proves anything.
    pub fn confine(&mut self, bound: usize) -> Result<(), TooLarge> {
        small::confine(&mut self.grounder, bound)
    }

    /// Saturates the query, if that leaves it with at most so many facts that are not yet taken.
    pub fn fits_into(&mut self, facts: usize) -> bool {
        self.grounder.room = INSTANCES_PER_FACT * facts;
        self.saturate().is_ok() && self.grounder.facts.len() <= facts
    }

    /// The facts that were added since the last call.
    pub fn take_facts(&mut self) -> Vec<Fact> {
        self.reserve.hold_back(std::mem::take(&mut self.grounder.facts))
    }

    /// Whether some facts are held back, so that a model of the others may not be one of all.
    pub fn has_reserve(&self) -> bool {
        !self.reserve.is_empty()
    }

    /// The facts that were held back, and that a model breaks.
    pub fn broken_facts(&mut self, readings: &Readings) -> Vec<Fact> {
        self.reserve.release(readings)
    }

    /// `facts` as the kernel reads them: over plain integers, with the bounds that this takes.
    pub fn lowered(&mut self, mut facts: Vec<Fact>) -> Vec<Fact> {
        if let Some(finitiser) = &mut self.finitiser {
            facts.iter_mut().for_each(|fact| fact.formula = finitiser.lower(fact.formula));
            let fact = |(term, formula)| Fact { formula, reason: Reason::BelowInfinity(term) };
            facts.extend(finitiser.take_bounds().map(fact));
        }
        facts
    }

    /// The terms whose values make up [`Readings`].
    pub fn watched(&self) -> Vec<Term> {
        self.grounder.known.watched.iter().copied().collect()
    }

    /// Values that the solver's model suggests. They are candidates until they are evaluated.
    pub fn models(&self, readings: &Readings) -> Vec<Model> {
        model::candidates(&self.grounder.known, readings)
    }

    /// From now on the length of an array is known as the size of its multiset. Gives whether
    /// the question has any size then.
    pub fn measure_arrays(&mut self) -> Result<bool, TooLarge> {
        self.grounder.measures_arrays = true;
        self.saturate()?;
        Ok(!self.grounder.known.playing(Role::Region).is_empty())
    }

    /// The multisets whose sizes the question may turn on, and the points that are counted apart.
    pub fn measured(&self) -> (Vec<Term>, Term) {
        let region = self.grounder.region;
        let has_rest =
            |bag: &Term| self.grounder.known.rank(Term::new(Op::Rest, [*bag, region])).is_some();
        (self.grounder.known.sized.iter().copied().filter(has_rest).collect(), region)
    }

    /// Adds that outside the points `a` is no larger than `b` unless it is so at some resource.
    /// Gives that resource, at which each of `measured` is then counted.
    pub fn compare_sizes(
        &mut self,
        a: Term,
        b: Term,
        measured: &[Term],
    ) -> Result<Option<Term>, TooLarge> {
        let points = self.grounder.known.playing(Role::Point).len();
        self.grounder.instantiate_named("larger_somewhere", vec![a, b, self.grounder.region]);
        self.saturate()?;
        let witness = self.grounder.known.playing(Role::Point).get(points).map(|point| point.0);
        for (&bag, &point) in measured.iter().flat_map(|bag| witness.iter().map(move |w| (bag, w)))
        {
            self.grounder.instantiate_named("count_not_negative", vec![bag, point]);
        }
        self.saturate().map(|()| witness)
    }
}
