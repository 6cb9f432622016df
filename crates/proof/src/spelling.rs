//! The names of operators in a certificate.

use logic::{Int, Op, SpecId, Value, Var};
use reduction::names;

use crate::fault::{Checked, require};
use crate::words::Words;
use crate::{Fault, Terms, limits};

/// The operators that a name alone tells.
pub static PLAIN: [(&str, Op); 43] = [
    ("unit", Op::Const(Value::Unit)),
    ("true", Op::Const(Value::Bool(true))),
    ("false", Op::Const(Value::Bool(false))),
    ("inf", Op::Const(Value::Int(Int::Inf))),
    ("null", Op::Const(Value::NULL)),
    ("not", Op::Not),
    ("and", Op::And),
    ("or", Op::Or),
    ("implies", Op::Implies),
    ("ite", Op::Ite),
    ("eq", Op::Eq),
    ("le", Op::Le),
    ("lt", Op::Lt),
    ("add", Op::Add),
    ("sub", Op::Sub),
    ("neg", Op::Neg),
    ("mul", Op::Mul),
    ("div", Op::Div),
    ("mod", Op::Mod),
    ("min", Op::Min),
    ("max", Op::Max),
    ("concat", Op::Concat),
    ("fromstr", Op::FromStr),
    ("nothing", Op::EmptyBag),
    ("single", Op::Single),
    ("sum", Op::Sum),
    ("diff", Op::Diff),
    ("inter", Op::Inter),
    ("union", Op::Union),
    ("include", Op::Include),
    ("count", Op::Count),
    ("size", Op::Size),
    ("len", Op::Len),
    ("read", Op::Read),
    ("write", Op::Write),
    ("slice", Op::Slice),
    ("map_fromstr", Op::MapFromStr),
    ("bagof", Op::BagOf),
    ("prefix", Op::Prefix),
    ("rest", Op::Rest),
    ("chars", Op::Chars),
    ("starts", Op::Starts),
    ("ends", Op::Ends),
];

pub(crate) fn operator(words: &mut Words, terms: &Terms) -> Checked<Op> {
    Ok(match words.word() {
        "var" => Op::Var(Var { id: words.index()?, sort: words.sort()? }),
        "resource" => names::any_resource().op().clone(),
        "bound" => {
            let index = words.index()?;
            require(index < limits::BINDERS, Fault::Exceeds("nested quantifiers"))?;
            Op::Bound(index as u32, words.sort()?)
        }
        "int" => Op::Const(Value::int(words.integer()?)),
        "str" => Op::Const(Value::str(&words.string()?)),
        "forall" => Op::Forall(words.sort()?),
        "exists" => Op::Exists(words.sort()?),
        "spec" => Op::Spec(SpecId(words.index()?), words.sort()?),
        "empty" => Op::EmptyArray(words.sort()?),
        "witness" => Op::Witness(terms.closed(words.index()?)?),
        "stray" => Op::Stray(Box::new(plain(words.word())?)),
        name => plain(name)?,
    })
}

fn plain(name: &str) -> Checked<Op> {
    let known = PLAIN.iter().find(|(known, _)| *known == name);
    known.map(|(_, op)| op.clone()).ok_or(Fault::Unknown("operator"))
}
