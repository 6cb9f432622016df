//! `resverify explain`

use diagnostics::{Code, Diagnostic, FileReport, Verdict, did_you_mean, render};
use serde_json::{Value as Json, json};

use super::Status;
use super::args::{Explain, Format, Style};
use super::terminal::Stream;

pub fn explain(args: &Explain, style: &Style) -> Status {
    let codes = match args.code.as_deref().map(find) {
        None => Code::ALL.to_vec(),
        Some(Ok(code)) => vec![code],
        Some(Err(fault)) => return refuse(*fault, style),
    };
    match (style.format, &codes[..]) {
        (Format::Json, _) => {
            let codes: Json = codes.iter().map(as_json).collect();
            Stream::Out.print_json(&json!({ "version": 1, "codes": codes }))?;
        }
        (_, [code]) => {
            let kind = code.severity().name();
            Stream::Out.print(&format!("{kind}[{code}]: {}", code.explanation()))?;
        }
        _ => Stream::Out.print(&codes.iter().map(row).collect::<String>())?,
    }
    Ok(0)
}

/// Also takes what is pasted from a report, such as `error[no-scope]:`.
fn find(written: &str) -> Result<Code, Box<Diagnostic>> {
    let name = written.split(['[', ']']).nth(1).unwrap_or(written).to_lowercase().replace('_', "-");
    Code::ALL.iter().copied().find(|code| code.name() == name).ok_or_else(|| {
        let hint = did_you_mean(&name, Code::ALL.iter().map(|code| code.name()));
        let hint = hint.unwrap_or_else(|| "`resverify explain` lists them all".into());
        Diagnostic::unplaced(Code::Name, format!("there is no code `{written}`")).hint(hint).into()
    })
}

fn refuse(fault: Diagnostic, style: &Style) -> Status {
    if style.format == Format::Json {
        style.print_aside(&FileReport::of_fault(String::new(), fault))?;
    } else {
        let color = style.has_color(Stream::Err);
        Stream::Err.print(&render::describe(&FileReport::default(), &fault, color))?;
    }
    Ok(Verdict::Invalid.exit_code())
}

fn row(code: &Code) -> String {
    format!("{:16} {:9} {}\n", code.name(), code.verdict().name(), code.meaning())
}

fn as_json(code: &Code) -> Json {
    json!({
        "code": code.name(),
        "verdict": code.verdict().name(),
        "meaning": code.meaning(),
        "markdown": code.page(),
    })
}
