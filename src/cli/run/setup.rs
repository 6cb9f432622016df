//! Reads the flags of `run`: the entry, its arguments, the hosts' answers and the policy.

use std::path::Path;

use anf::{Body, CallGraph, Function, FunctionId, Program};
use diagnostics::{Code, Diagnostic, Source, Sources, did_you_mean};
use logic::{Bag, Value};
use runtime::{Policy, Quotas, Script, json};
use serde_json::Value as Json;

use crate::cli::args::Run;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

pub struct Setup {
    pub entry: FunctionId,
    pub args: Vec<Value>,
    pub script: Script,
    pub policy: Policy,
}

impl Setup {
    /// The texts that are read are added to `sources`, for errors to point into.
    pub fn read(flags: &Run, program: &Program, sources: &mut Sources) -> Result<Self> {
        let entry = entry(flags.entry.as_deref(), program)?;
        let args = arguments(flags.args.as_deref(), &program[entry], program, sources)?;
        let mut script = Script::default();
        if let Some(host) = &flags.host {
            add_answers(host, program, sources, &mut script)?;
        }
        if let Some(text) = &flags.denials {
            script.denials = denials(text, program.infinity, sources)?;
        }
        Ok(Self { entry, args, script, policy: policy(&flags.policy, sources)? })
    }
}

fn entry(name: Option<&str>, program: &Program) -> Result<FunctionId> {
    let can_run = |id: &FunctionId| !matches!(program[*id].body, Body::Host);
    if let Some(id) = program.find(name.unwrap_or("main")).filter(can_run) {
        return Ok(id);
    }
    let graph = CallGraph::new(program);
    let entries: Vec<_> = program.function_ids().filter(|&id| graph.is_entry(id)).collect();
    let message = match (name, &entries[..]) {
        (None, &[only]) => return Ok(only),
        (None, []) => "the program has no function to run".to_owned(),
        (None, _) => "the program has several entries and no `main`; choose with `--entry`".into(),
        (Some(name), _) if program.find(name).is_some() => format!("`{name}` is a host function"),
        (Some(name), _) => format!("the program has no function `{name}`"),
    };
    let runnable = program.function_ids().filter(can_run).map(|id| &*program[id].name);
    let hint = name.and_then(|name| did_you_mean(name, runnable));
    Err(unknown_name(
        message,
        hint.or_else(|| listed("entries", entries.iter().map(|&id| &program[id]))),
    ))
}

fn unknown_name(message: String, hint: Option<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic { hint, ..Diagnostic::unplaced(Code::Name, message) })
}

fn listed<'a>(kind: &str, known: impl Iterator<Item = &'a Function>) -> Option<String> {
    const LISTED: usize = 12;
    let mut names: Vec<_> = known.take(LISTED + 1).map(|f| format!("`{}`", f.name)).collect();
    if let Some(more) = names.get_mut(LISTED) {
        *more = "…".into();
    }
    (!names.is_empty()).then(|| format!("its {kind} are {}", names.join(", ")))
}

fn arguments(
    text: Option<&str>,
    entry: &Function,
    program: &Program,
    sources: &mut Sources,
) -> Result<Vec<Value>> {
    let json = inline_json("--args", text.unwrap_or("[]"), sources)?;
    json::decode_tuple(&json, entry, &entry.params, program).map_err(|why| {
        let message = format!("`--args` does not fit `{}`: {why}", entry.name);
        Diagnostic::new(Code::Type, entry.span, message).in_item(&entry.name).into()
    })
}

fn add_answers(
    host: &Path,
    program: &Program,
    sources: &mut Sources,
    script: &mut Script,
) -> Result<()> {
    let json = match host.to_str().filter(|text| text.trim_start().starts_with('{')) {
        Some(text) => inline_json("--host", text, sources)?,
        None => sources.load(host).and_then(|file| sources.json(file))?,
    };
    let misshapen = || {
        Diagnostic::unplaced(Code::Type, "`--host` takes an object of arrays")
            .hint(r#"list each host function's answers, as in {"roll": [3, 6]}"#)
    };
    let hosts = || program.functions.iter().filter(|f| matches!(f.body, Body::Host));
    for (name, answers) in json.as_object().ok_or_else(misshapen)? {
        let host = hosts().find(|host| host.name == *name).ok_or_else(|| {
            let message =
                format!("`--host` lists `{name}`, which is no host function of the program");
            let hint = did_you_mean(name, hosts().map(|host| &*host.name));
            unknown_name(message, hint.or_else(|| listed("host functions", hosts())))
        })?;
        let decode = |(answer, number): (&Json, usize)| {
            json::decode_answer(answer, host, program).map_err(|why| {
                let message = format!("answer {number} of `{name}` in `--host`: {why}");
                Diagnostic::new(Code::Type, host.span, message).into()
            })
        };
        let answers = answers.as_array().ok_or_else(misshapen)?.iter().zip(1..).map(decode);
        script.answers.insert(name.clone(), answers.collect::<Result<_>>()?);
    }
    Ok(())
}

fn denials(text: &str, infinity: bool, sources: &mut Sources) -> Result<Vec<Bag>> {
    let wrong = |message: String| {
        let hint = r#"list what is denied of each request, as in [{}, {"sms": 2}]"#;
        Box::new(Diagnostic::unplaced(Code::Type, message).hint(hint))
    };
    let json = inline_json("--denials", text, sources)?;
    let denials = json.as_array().ok_or_else(|| wrong("`--denials` takes an array".into()))?;
    let decode = |(denial, number): (&Json, usize)| {
        json::decode_bag(denial, infinity)
            .map_err(|why| wrong(format!("denial {number} in `--denials`: {why}")))
    };
    denials.iter().zip(1..).map(decode).collect()
}

fn policy(name: &Path, sources: &mut Sources) -> Result<Policy> {
    Ok(match name.to_str() {
        Some("grant") => Policy::Grant,
        Some("deny") => Policy::Deny,
        Some("ask") => Policy::Ask,
        _ => {
            let file = sources.load(name).map_err(|mut fault| {
                let choices = "a policy is `grant`, `deny`, `ask` or a TOML file of quotas";
                fault.hint.get_or_insert(choices.into());
                fault
            })?;
            Policy::Quotas(Quotas::parse(sources, file)?)
        }
    })
}

fn inline_json(flag: &str, text: &str, sources: &mut Sources) -> Result<Json> {
    let file = sources.add(Source::new(format!("<{flag}>"), text));
    sources.json(file)
}
