//! `cargo run -p resverify-example -- TEXT USER...` writes to the users, while there are stamps.

use std::process::ExitCode;

mod mailing {
    include!(concat!(env!("OUT_DIR"), "/mailing.rs"));
}

use mailing::Bag;

struct PostOffice {
    stamps: i64,
}

impl mailing::Host for PostOffice {
    fn deliver(&mut self, user: &str, text: &str) {
        println!("to {user}: {text}");
    }

    fn deny(&mut self, request: &Bag) -> Bag {
        let wanted = request.count("stamp");
        let granted = wanted.min(self.stamps);
        self.stamps -= granted;
        Bag::from_iter([("stamp", wanted - granted)])
    }
}

fn main() -> ExitCode {
    let mut args = std::env::args().skip(1);
    let text = args.next().unwrap_or_default();
    let users: Vec<String> = args.collect();
    match mailing::send_all(&mut PostOffice { stamps: 2 }, &text, &users) {
        Ok(sent) => {
            println!("sent {sent} of {}", users.len());
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
