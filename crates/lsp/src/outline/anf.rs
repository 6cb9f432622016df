//! The outline of a `.anf` program.

use anf::Meaning;
use diagnostics::{FileId, Sources, Span};
use lsp_types::SymbolKind;
use parser::anf::ast::{Body, Class, Core, ExitKind, Function, Item, MemberKind, Name};

use super::{Mention, Symbol, Text, builtins};

pub fn outline(sources: &mut Sources) -> Option<(Vec<Symbol>, Vec<Mention>)> {
    let index = anf::index(sources, FileId::default())?;
    let mut mentions = imports(sources);
    let text = Text(sources);
    mentions.extend(index.mentions.into_iter().map(|(span, it)| mention(span, it, text)));
    Some((index.tree.items.iter().filter_map(|it| item(it, text)).collect(), mentions))
}

/// Each path means the start of its file.
fn imports(sources: &mut Sources) -> Vec<Mention> {
    let file = FileId::default();
    let tree =
        sources.iter().nth(1).and_then(|_| parser::anf::parse(sources[file].text(), file).ok());
    let found = |import: parser::anf::ast::Import| {
        let imported = sources.import(file, import.path.as_ref()).ok()?;
        let text = Some(format!("import {:?};", sources[imported].path));
        Some(Mention { text, ..Mention::of(import.span, Span::new(imported, 0..0)) })
    };
    tree.into_iter().flat_map(|tree| tree.imports).filter_map(found).collect()
}

fn mention(span: Span, meaning: Meaning, text: Text) -> Mention {
    let name = text.quote(span);
    match meaning {
        Meaning::Declared(declared) => Mention::of(span, declared),
        Meaning::Variable { declared, role, ty } => {
            let ty = ty.map(|ty| format!(": {ty}")).unwrap_or_default();
            Mention { text: Some(format!("{role} {name}{ty}")), ..Mention::of(span, declared) }
        }
        Meaning::Builtin { builtin, params, results } => {
            let (names, doc) = builtins::meaning(builtin);
            let params = names.split(' ').zip(params).map(|(name, ty)| format!("{name}: {ty}"));
            let params = params.collect::<Vec<_>>().join(", ");
            let results = match &results[..] {
                [] => String::new(),
                [only] => format!(" -> {only}"),
                several => format!(" -> ({})", several.join(", ")),
            };
            let text = Some(format!("// {doc}\nfn {name}({params}){results}"));
            Mention { span, declared: None, text }
        }
    }
}

fn item(item: &Item, text: Text) -> Option<Symbol> {
    let whole = |kind, keywords, name: &Name, last| {
        let header = text.after(keywords, name.span).to(last);
        Symbol::new(kind, &name.text, name.span, text.through(header, ";"), text.quote(header))
    };
    Some(match item {
        Item::Function(it) => function(SymbolKind::FUNCTION, it, text),
        Item::Class(it) => class(it, text),
        Item::Spec(it) => {
            let last = it.body.as_ref().map_or(it.result.span, |body| body.span);
            whole(SymbolKind::FUNCTION, &["pub", "spec", "fn"][..], &it.name, last)
        }
        Item::Axiom { name, formula } => {
            whole(SymbolKind::CONSTANT, &["axiom"], name, formula.span)
        }
        Item::UseInfinity => return None,
    })
}

fn function(kind: SymbolKind, function: &Function, text: Text) -> Symbol {
    let Function { name, signature, body, .. } = function;
    let start = text.after(&["pub", "private", "extern", "scoped", "fn", "lemma"], name.span);
    let signed = start.to(signature.end);
    // Outside a class, core form has its signature after its body.
    let head = text.through(name.span, "(");
    let (extent, header) = if text.find(head, "::").is_some() {
        let last =
            if let Body::Core(core) = body { end_of(core) } else { text.through(start, "::") };
        let rest = Span { start: text.through(last, ":").end, ..signed };
        (signed, format!("{} :: \\ … :{}", text.quote(start), text.quote(rest)))
    } else {
        (through_body(signed, body, text), text.quote(signed).to_owned())
    };
    let has_code = matches!(body, Body::Block(_) | Body::Core(_));
    Symbol { has_code, ..Symbol::new(kind, &name.text, name.span, extent, &header) }
}

fn through_body(head: Span, body: &Body, text: Text) -> Span {
    match body {
        Body::Block(block) => head.to(block.end),
        Body::Core(core) => text.through(head.to(end_of(core)), "}"),
        Body::Host | Body::Lemma => text.through(head, ";"),
    }
}

fn end_of(core: &Core) -> Span {
    match &core.exit.kind {
        ExitKind::Jump(..) => core.exit.span,
        ExitKind::If { otherwise, .. } => end_of(otherwise),
    }
}

fn class(class: &Class, text: Text) -> Symbol {
    let name = &class.name;
    let members: Vec<_> = class.members.iter().flat_map(|it| member(&it.kind, text)).collect();
    let header =
        text.after(&["pub", "class"], name.span).to(class.base.as_ref().unwrap_or(name).span);
    let extent = text.through(header.to(members.last().map_or(header, |it| it.extent)), "}");
    let symbol = Symbol::new(SymbolKind::CLASS, &name.text, name.span, extent, text.quote(header));
    Symbol { members, ..symbol }
}

fn member(member: &MemberKind, text: Text) -> Vec<Symbol> {
    vec![match member {
        MemberKind::Effects(names) => {
            let effect = |Name { text: name, span }: &Name| {
                let extent = text.after(&["effects"], *span);
                Symbol::new(SymbolKind::EVENT, name, *span, extent, &format!("effects {name}"))
            };
            return names.iter().map(effect).collect();
        }
        MemberKind::Field(it) => {
            let extent = text.after(&["private", "field"], it.name.span).to(it.ty.span);
            Symbol::new(SymbolKind::FIELD, &it.name.text, it.name.span, extent, text.quote(extent))
        }
        MemberKind::Constructor(it) => function(SymbolKind::CONSTRUCTOR, it, text),
        MemberKind::Method(it) => function(SymbolKind::METHOD, it, text),
        MemberKind::Scoped(it, finally) => {
            let enter = function(SymbolKind::METHOD, it, text);
            Symbol { extent: text.through(through_body(enter.extent, finally, text), "}"), ..enter }
        }
    }]
}
