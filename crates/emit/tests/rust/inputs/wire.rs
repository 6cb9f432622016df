//! The part of the test driver that all programs share: values as words on standard input and output.

use std::collections::VecDeque;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// The answers of one run, and its log.
#[derive(Default)]
pub struct Wire {
    words: VecDeque<String>,
    log: String,
    addresses: Vec<String>,
    /// How many more calls of the host end the run, if that is above 0.
    patience: i64,
}

impl Wire {
    pub fn word(&mut self) -> String {
        self.words.pop_front().expect("the interpreter has asked for as much")
    }

    pub fn take<T: Take>(&mut self) -> T {
        T::take(self)
    }

    pub fn called(&mut self) {
        self.patience -= 1;
        if self.patience == 0 {
            self.say("...");
            resume_unwind(Box::new(()));
        }
    }

    pub fn say(&mut self, word: &str) {
        self.log += word;
        self.log.push(' ');
    }

    /// Numbers references as they appear. Each is kept, so that no other gets its address.
    pub fn reference<T: Clone + Debug>(&mut self, reference: &T) {
        std::mem::forget(reference.clone());
        let shown = format!("{reference:?}");
        let address = shown.rsplit('@').next().unwrap().trim_end_matches([' ', '}']).to_owned();
        if !self.addresses.contains(&address) {
            self.addresses.push(address.clone());
        }
        self.say(&format!("#{}", self.addresses.iter().position(|it| *it == address).unwrap()));
    }

    pub fn finish<T: Show, E: Debug>(&mut self, outcome: Result<T, E>) {
        match outcome {
            Ok(results) => {
                self.say("=>");
                results.show(self);
            }
            Err(error) => self.say(&format!("!{}", format!("{error:?}").split(' ').next().unwrap())),
        }
    }
}

/// Each line is the number of an entry, the patience, its arguments, and the answers to its calls.
pub fn serve(entries: &[fn(&mut Wire)]) {
    for line in std::io::stdin().lines() {
        let words = line.unwrap().split_whitespace().map(String::from).collect();
        let mut wire = Wire { words, ..Wire::default() };
        let entry = entries[wire.take::<i64>() as usize];
        wire.patience = wire.take();
        if let Err(cause) = catch_unwind(AssertUnwindSafe(|| entry(&mut wire))) {
            assert!(cause.is::<()>());
        }
        println!("{}", wire.log);
    }
}

pub trait Take {
    fn take(wire: &mut Wire) -> Self;
}

pub trait Show {
    fn show(&self, wire: &mut Wire);
}

macro_rules! plain {
    ($($ty:ty)*) => {$(
        impl Take for $ty {
            fn take(wire: &mut Wire) -> Self {
                wire.word().parse().unwrap()
            }
        }

        impl Show for $ty {
            fn show(&self, wire: &mut Wire) {
                wire.say(&self.to_string());
            }
        }
    )*};
}
plain!(i64 bool);

impl Take for () {
    fn take(_: &mut Wire) {}
}

impl Take for String {
    fn take(wire: &mut Wire) -> Self {
        wire.word().split('.').skip(1).map(|it| char::from_u32(it.parse().unwrap()).unwrap()).collect()
    }
}

impl<T: Take> Take for Vec<T> {
    fn take(wire: &mut Wire) -> Self {
        (0..wire.take::<i64>()).map(|_| wire.take()).collect()
    }
}

impl<T: Take> Take for Option<T> {
    fn take(wire: &mut Wire) -> Self {
        wire.words.pop_front_if(|word| word == "null").is_none().then(|| wire.take())
    }
}

impl Show for str {
    fn show(&self, wire: &mut Wire) {
        wire.say(&self.chars().fold("s".to_owned(), |all, c| format!("{all}.{}", u32::from(c))));
    }
}

impl Show for String {
    fn show(&self, wire: &mut Wire) {
        self.as_str().show(wire);
    }
}

impl<T: Show> Show for [T] {
    fn show(&self, wire: &mut Wire) {
        wire.say(&self.len().to_string());
        self.iter().for_each(|element| element.show(wire));
    }
}

impl<T: Show> Show for Vec<T> {
    fn show(&self, wire: &mut Wire) {
        self.as_slice().show(wire);
    }
}

impl<T: Show> Show for Option<T> {
    fn show(&self, wire: &mut Wire) {
        match self {
            Some(value) => value.show(wire),
            None => wire.say("null"),
        }
    }
}

impl<T: Show + ?Sized> Show for &T {
    fn show(&self, wire: &mut Wire) {
        T::show(self, wire);
    }
}

impl Show for () {
    fn show(&self, _: &mut Wire) {}
}

macro_rules! tuples {
    ($(($($name:ident $at:tt)*))*) => {$(
        impl<$($name: Show),*> Show for ($($name),*) {
            fn show(&self, wire: &mut Wire) {
                $(self.$at.show(wire);)*
            }
        }
    )*};
}
tuples!((A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4) (A 0 B 1 C 2 D 3 E 4 F 5));

macro_rules! bags {
    () => {
        impl Take for m::Bag {
            fn take(wire: &mut Wire) -> Self {
                let mut bag = Self::new();
                for _ in 0..wire.take::<i64>() {
                    bag.set(&wire.take::<String>(), wire.take());
                }
                bag
            }
        }

        impl Show for m::Bag {
            fn show(&self, wire: &mut Wire) {
                self.iter().collect::<Vec<_>>().show(wire);
            }
        }
    };
}

macro_rules! infinity {
    () => {
        impl Take for m::Int {
            fn take(wire: &mut Wire) -> Self {
                wire.word().parse().map_or(Self::Inf, Self::Finite)
            }
        }

        impl Show for m::Int {
            fn show(&self, wire: &mut Wire) {
                wire.say(&self.to_string());
            }
        }
    };
}

/// A reference from outside is a new one, of the kind that its word names.
macro_rules! references {
    ($ty:ident: $($word:literal $kind:ident)*) => {
        impl Take for m::$ty {
            fn take(wire: &mut Wire) -> Self {
                match &*wire.word() {
                    $($word => <Self as Clone>::clone(&<m::$kind as Default>::default()),)*
                    other => panic!("{other}"),
                }
            }
        }

        impl Show for m::$ty {
            fn show(&self, wire: &mut Wire) {
                wire.reference(self);
            }
        }
    };
}
