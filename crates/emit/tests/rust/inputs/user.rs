//! A user's tests of the modules for the programs beside this file.

mod border;
mod depth;
mod names;
mod numbers;
mod unlimited;

mod integers {
    use crate::numbers::{Error::Overflow, *};

    #[test]
    fn overflow_is_an_error() {
        assert_eq!(plus(&mut (), i64::MAX, 0), Ok(i64::MAX));
        assert_eq!(plus(&mut (), i64::MAX, 1), Err(Overflow));
        assert_eq!(minus(&mut (), i64::MIN, 1), Err(Overflow));
        assert_eq!(times(&mut (), 1 << 32, 1 << 31), Err(Overflow));
        assert_eq!(negated(&mut (), i64::MIN), Err(Overflow));
        assert_eq!(last_turn(&mut (), i64::MAX), Ok(i64::MAX - 1));
    }

    #[test]
    fn division_is_euclidean() {
        assert_eq!((quotient(&mut (), -7, 2), remainder(&mut (), -7, 2)), (Ok(-4), Ok(1)));
        assert_eq!((quotient(&mut (), -7, -2), remainder(&mut (), -7, -2)), (Ok(4), Ok(1)));
        assert_eq!(quotient(&mut (), i64::MIN, -1), Err(Overflow));
        assert_eq!(remainder(&mut (), i64::MIN, -1), Ok(0));
        let refusal = Error::Requires { function: "quotient", clause: "b != 0" };
        assert_eq!(quotient(&mut (), 1, 0), Err(refusal));
    }

    #[test]
    fn a_literal_overflows_only_where_it_is_reached() {
        assert_eq!(literal(&mut (), false), Ok(i64::MIN));
        assert_eq!(literal(&mut (), true), Err(Overflow));
        assert_eq!(wide(&mut ()), Ok(true));
    }

    #[test]
    fn counts_and_clauses_overflow_too() {
        let large = Bag::from_iter([("a", i64::MAX), ("b", 1), ("c", -5)]);
        assert_eq!(large.count("c"), 0);
        assert_eq!((doubled(&mut (), &large), total(&mut (), &large)), (Err(Overflow), Err(Overflow)));
        assert_eq!((squares(&mut (), 1 << 31), squares(&mut (), 1 << 32)), (Ok(()), Err(Overflow)));
        assert_eq!(unsigned(&mut (), i64::MAX), Ok(()));
        assert!(matches!(unsigned(&mut (), -1), Err(Error::Requires { .. })));
    }

    #[test]
    fn inf_is_no_large_integer() {
        use crate::unlimited::{Bag, Error, Int::*, all_small, left, plus, total, twice};
        assert_eq!(plus(&mut (), Finite(i64::MAX), Finite(1)), Err(Error::Overflow));
        assert_eq!(plus(&mut (), Finite(i64::MAX), Inf), Ok(Inf));
        let all = Bag::from_iter([("a", Finite(i64::MAX)), ("b", Finite(1)), ("c", Inf)]);
        assert_eq!(total(&mut (), &all), Ok(Inf));
        assert_eq!(left(&mut (), &all, &all), Ok(Bag::from_iter([("c", Inf)])));
        assert!(matches!(twice(&mut (), Inf), Err(Error::Requires { .. })));
        assert_eq!([3.into(), 4.into(), Inf].map(|n| all_small(&mut (), n).is_ok()), [true, false, false]);
    }
}

mod recursion {
    use crate::depth::*;

    const MANY: i64 = 300_000;

    #[test]
    fn tail_calls_take_no_stack() {
        assert_eq!(sum_to(&mut (), MANY, 0), Ok(MANY * (MANY + 1) / 2));
        assert_eq!((even(&mut (), MANY, "w"), even(&mut (), MANY + 1, "w")), (Ok(true), Ok(false)));
        assert_eq!(swapped(&mut (), MANY + 1, "a", "b").as_deref(), Ok("b"));
        assert_eq!(filled(&mut (), MANY, &[]).map(|all| all.len()), Ok(MANY as usize));
        assert_eq!(burnt(&mut (), MANY), Ok(()));
        assert_eq!(chain(&mut (), MANY), Ok(7));
    }

    #[test]
    fn other_recursion_stops_at_the_hosts_limit() {
        struct Roomy;
        impl Host for Roomy {
            fn stack_limit(&self) -> usize {
                200 << 20
            }
        }
        assert_eq!((nested(&mut (), 1000), nested(&mut (), MANY)), (Ok(1000), Err(Error::Stack)));
        let thread = std::thread::Builder::new().stack_size(256 << 20);
        assert_eq!(thread.spawn(|| nested(&mut Roomy, MANY)).unwrap().join().unwrap(), Ok(MANY));
    }
}

mod checks {
    use crate::border::*;

    #[derive(Default)]
    struct World {
        answer: i64,
        locks: usize,
        frees_on_visit: bool,
        seen: Option<Result<(), Error>>,
    }

    fn answering(answer: i64) -> World {
        World { answer, ..World::default() }
    }

    impl Host for World {
        fn roll(&mut self) -> i64 {
            self.answer
        }

        fn quote(&mut self, _: &str) -> i64 {
            self.answer
        }

        fn visit(&mut self, cell: Option<&Ptr>) {
            self.seen = self.frees_on_visit.then(|| release(self, cell));
        }

        fn Door_lock(&mut self, _: &Door) {
            self.locks += 1;
        }

        fn Door_pass(&mut self, _: &Door) {}

        fn deny(&mut self, _: &Bag) -> Bag {
            Bag::from_iter([("sms", self.answer)])
        }
    }

    #[test]
    fn hosts_and_the_policy_are_held_to_their_word() {
        assert_eq!(outer(&mut answering(6)), Ok(6));
        let broken = Error::Ensures { function: "roll", clause: "1 <= n <= 6" };
        assert_eq!(outer(&mut answering(7)), Err(broken));
        assert_eq!(ask(&mut answering(2), 2), Ok(Bag::from_iter([("sms", 2)])));
        assert_eq!(ask(&mut answering(3), 2), Err(Error::Policy));
    }

    #[test]
    fn what_can_be_evaluated_of_a_clause_is_checked() {
        let world = &mut World::default();
        assert_eq!([0, 1, 8, 9].map(|n| partly(world, n).is_ok()), [false, true, true, false]);
        assert_eq!([0, 1, 2, 9].map(|i| at(world, &[1, 0], i).is_ok()), [true, false, false, true]);
        assert!(matches!(per_item(&mut answering(100), "tea"), Err(Error::Ensures { .. })));
    }

    #[test]
    fn a_broken_duty_is_an_error_and_no_panic() {
        assert_eq!(per_item(&mut answering(5), "tea"), Ok(12));
        assert_eq!(per_item(&mut answering(0), "tea"), Err(Error::Assumption));
    }

    #[test]
    fn an_error_runs_no_finally() {
        let mut worlds = [answering(1), answering(0)];
        assert_eq!(worlds.each_mut().map(|it| (roll_inside(it).is_ok(), it.locks)), [(true, 1), (false, 0)]);
    }

    #[test]
    fn objects_are_distinct_and_calls_go_by_their_class() {
        let world = &mut World::default();
        let (counter, stuck) = (Counter::new(world).unwrap(), Stuck::new(world).unwrap());
        assert_eq!((counter.add(world, 1), Counter::default().add(world, 1)), (Ok(11), Ok(1)));
        assert_eq!(Counter::from(stuck.clone()).add(world, 1), Ok(0));
        assert!(matches!(stuck.add(world, 0), Err(Error::Requires { .. })));
        assert_eq!((both(world, &counter, Some(&stuck)), both(world, &counter, None)), (Ok(false), Ok(false)));
        assert_eq!(both(world, &counter, Some(&counter.clone())), Err(Error::Aliasing));
    }

    #[test]
    fn cells_keep_their_checks() {
        let world = &mut World::default();
        let (cell, other) = (Ptr::default(), Ptr::default());
        assert_eq!(frozen(world, Some(&cell), Some(&other)), Ok(()));
        assert_eq!(frozen(world, Some(&cell), Some(&cell)), Err(Error::Const));
        assert_eq!(release(world, Some(&cell)), Ok(()));
        assert_eq!([Some(&cell), None].map(|it| release(world, it)), [Err(Error::Memory); 2]);
        assert!(new_cells(world, 300_000).unwrap().is_some());
    }

    #[test]
    fn a_host_cannot_touch_cells_through_an_entry() {
        let world = &mut World { frees_on_visit: true, ..World::default() };
        assert_eq!(frozen(world, Some(&Ptr::default()), Some(&Ptr::default())), Ok(()));
        assert_eq!(world.seen, Some(Err(Error::Reentry)));
    }
}

mod text {
    use crate::names as m;

    struct Log(String);

    impl m::Host for Log {
        fn deny_(&mut self, a: i64, b: i64) -> i64 {
            a + b
        }

        fn clone(&mut self, text: &str) {
            self.0 += text;
        }

        fn отправить(&mut self, a: i64, b: i64, c: i64, _: i64, _: i64) {
            self.0 += &format!("{a} {b} {c}");
        }

        fn deny(&mut self, request: &m::Bag) -> m::Bag {
            request.clone()
        }
    }

    #[test]
    fn names_follow_the_manual() {
        let log = &mut Log(String::new());
        assert_eq!((m::loop_(log, 1, 2, 3), m::f_(log), m::f__2(log)), (Ok(123), Ok(2), Ok(1)));
        assert_eq!((m::Ok_(log, 1, 2, 3), m::送信(log, 1), m::u03c1(log)), (Ok(6), Ok(2), Ok(())));
        assert_eq!(<m::Result_ as Default>::default().default(log, 5), Ok(5));
        let (bag, object) = (m::Bag::from_iter([("a", 2)]), m::Object::default());
        let made: Option<m::Option_> = m::Bag(log, &bag, &object, 9, 7).unwrap();
        assert_eq!((made.is_some(), &*log.0), (true, "36 2 9"));
        assert!(m::Bag(log, &bag, &object, 9, 8).is_err());
    }

    #[test]
    fn strings_stay_text() {
        let log = &mut Log(String::new());
        assert_eq!(m::code(log, "a").as_deref(), Ok("a'\u{200b}"));
        assert_eq!(log.0, "\u{202e}\"{}\\\n\0é");
        assert!(m::code(log, "*/ \u{202e} ``` \"\n{x}\\").is_err());
    }
}
