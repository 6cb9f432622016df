//! Values as JSON. Integers are exact at any size.

use anf::{Function, Program, Type};
use logic::{Bag, BigInt, Int, Quoted, Reference, Sort, Value, Var};
use serde_json::{Value as Json, json};

pub fn encode(value: &Value) -> Json {
    match value {
        Value::Unit => Json::Null,
        Value::Bool(truth) => Json::Bool(*truth),
        Value::Int(n) => encode_int(n),
        Value::Str(text) => Json::from(&**text),
        Value::Bag(bag) => encode_bag(bag),
        Value::Array(elements) => elements.iter().map(encode).collect(),
        Value::Ref(Reference { id: 0, .. }) => Json::Null,
        Value::Ref(Reference { id, class: None }) => json!({ "id": id }),
        Value::Ref(Reference { id, class: Some(class) }) => json!({ "class": &**class, "id": id }),
    }
}

fn encode_int(n: &Int) -> Json {
    let text = n.to_string();
    // Only `inf` is no JSON number.
    text.parse().map_or(Json::String(text), Json::Number)
}

pub(crate) fn encode_bag(bag: &Bag) -> Json {
    bag.iter().map(|(name, count)| (name.to_string(), encode_int(count))).collect()
}

/// The results of one host call: a bare value for one result, an array for several.
pub(crate) fn encode_answer(results: &[Value]) -> Json {
    match results {
        [only] => encode(only),
        _ => results.iter().map(encode).collect(),
    }
}

/// Reads a value of `sort`. `infinity` says whether `"inf"` is an integer.
pub fn decode(json: &Json, sort: Sort, infinity: bool) -> Result<Value, String> {
    match (sort, json) {
        (Sort::Unit, Json::Null) => Ok(Value::Unit),
        (Sort::Bool, Json::Bool(truth)) => Ok(Value::Bool(*truth)),
        (Sort::Int, _) => decode_int(json, infinity).map(Value::Int),
        (Sort::Str | Sort::Res, Json::String(text)) => Ok(Value::str(text)),
        (Sort::Bag, _) => decode_bag(json, infinity).map(Value::Bag),
        (Sort::Ref, Json::Null) => Ok(Value::NULL),
        (Sort::Ref, _) => {
            decode_reference(json).map(Value::Ref).ok_or_else(|| mismatch(sort, json))
        }
        (Sort::Array(element), Json::Array(elements)) => {
            let decoded = elements.iter().enumerate().map(|(index, each)| {
                decode(each, *element, infinity).map_err(|why| format!("at index {index}: {why}"))
            });
            decoded.collect::<Result<Vec<_>, _>>().map(Value::array)
        }
        _ => Err(mismatch(sort, json)),
    }
}

fn decode_reference(json: &Json) -> Option<Reference> {
    let entries = json.as_object()?;
    let id = entries.get("id")?.as_u64().filter(|id| (1..1 << 53).contains(id))?;
    let class = entries.get("class").and_then(Json::as_str).map(Into::into);
    (entries.len() == 1 + usize::from(class.is_some())).then_some(Reference { id, class })
}

/// Reads a value of `ty`. Whether an object's class fits is for the run to say.
fn decode_typed(json: &Json, ty: Type, program: &Program) -> Result<Value, String> {
    match decode(json, ty.sort(), program.infinity)? {
        Value::Ref(Reference { id: 0, .. }) if ty.is_never_null() => {
            Err(r#"expected an object, such as {"id": 1}, found null"#.into())
        }
        Value::Ref(Reference { class: Some(_), .. }) if ty == Type::Pointer => {
            Err("a cell has no class".into())
        }
        value => Ok(value),
    }
}

fn decode_int(json: &Json, infinity: bool) -> Result<Int, String> {
    match json {
        Json::Number(n) => {
            n.as_str().parse::<BigInt>().map(Int::Finite).map_err(|_| mismatch(Sort::Int, json))
        }
        Json::String(text) if text == "inf" && infinity => Ok(Int::Inf),
        Json::String(text) if text == "inf" => {
            Err("\"inf\" is an integer only under `use infinity;`".into())
        }
        _ => Err(mismatch(Sort::Int, json)),
    }
}

pub fn decode_bag(json: &Json, infinity: bool) -> Result<Bag, String> {
    let entries = json.as_object().ok_or_else(|| mismatch(Sort::Bag, json))?;
    let entry = |(name, count): (&String, &Json)| match decode_int(count, infinity) {
        Ok(count) if count.is_negative() => {
            Err(format!("the count of {} is negative", Quoted(name)))
        }
        Ok(count) => Ok((name.as_str().into(), count)),
        Err(why) => Err(format!("the count of {}: {why}", Quoted(name))),
    };
    entries.iter().map(entry).collect()
}

/// Reads an array that has one value for each of `vars`, the parameters or results of `function`.
pub fn decode_tuple(
    json: &Json,
    function: &Function,
    vars: &[Var],
    program: &Program,
) -> Result<Vec<Value>, String> {
    let declared = |&var: &Var| {
        let local = function.local(var);
        format!("{}: {}", local.name.as_deref().unwrap_or("_"), program.type_name(local.ty))
    };
    let Some(values) = json.as_array().filter(|values| values.len() == vars.len()) else {
        let all: Vec<_> = vars.iter().map(declared).collect();
        let (count, all, found) = (vars.len(), all.join(", "), excerpt(json));
        return Err(format!("expected an array of length {count}, for `({all})`, found {found}"));
    };
    let one = |(json, var): (&Json, &Var)| {
        decode_typed(json, function.local(*var).ty, program)
            .map_err(|why| format!("`{}`: {why}", declared(var)))
    };
    values.iter().zip(vars).map(one).collect()
}

/// Reads the results of one call of `host`.
pub fn decode_answer(
    json: &Json,
    host: &Function,
    program: &Program,
) -> Result<Vec<Value>, String> {
    match host.results[..] {
        [only] => Ok(vec![decode_typed(json, host.local(only).ty, program)?]),
        _ => decode_tuple(json, host, &host.results, program),
    }
}

fn mismatch(sort: Sort, found: &Json) -> String {
    let expected = match sort {
        Sort::Unit => "null",
        Sort::Bool => "true or false",
        Sort::Int => "an integer",
        Sort::Str | Sort::Res => "a string",
        Sort::Bag => "an object of counts, such as {\"sms\": 2}",
        Sort::Array(_) => "an array",
        Sort::Ref => r#"null or a reference, such as {"id": 1} or {"class": "File", "id": 1}"#,
    };
    format!("expected {expected}, found {}", excerpt(found))
}

fn excerpt(json: &Json) -> String {
    let text = json.to_string();
    text.char_indices().nth(60).map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
}
