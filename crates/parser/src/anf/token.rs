//! The kinds of token and their spellings.

macro_rules! tokens {
    (
        classes { $($class:ident $description:literal)* }
        reserved { $($reserved:ident $word:literal)* }
        contextual { $($contextual:ident $soft:literal)* }
        symbols { $($symbol:ident $ascii:literal)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Token { $($class,)* $($reserved,)* $($contextual,)* $($symbol,)* }

        impl Token {
            pub const ALL: &[Token] =
                &[$(Self::$class,)* $(Self::$reserved,)* $(Self::$contextual,)* $(Self::$symbol,)*];

            /// How a message refers to it.
            pub fn description(self) -> &'static str {
                match self {
                    $(Self::$class => $description,)*
                    $(Self::$reserved => concat!("`", $word, "`"),)*
                    $(Self::$contextual => concat!("`", $soft, "`"),)*
                    $(Self::$symbol => concat!("`", $ascii, "`"),)*
                }
            }

            pub fn of_word(word: &str) -> Self {
                match word {
                    $($word => Self::$reserved,)*
                    $($soft => Self::$contextual,)*
                    _ => Self::Name,
                }
            }

            fn of_symbol(symbol: &str) -> Option<Self> {
                match symbol {
                    $($ascii => Some(Self::$symbol),)*
                    _ => None,
                }
            }

            pub fn is_reserved(self) -> bool {
                matches!(self, $(Self::$reserved)|*)
            }

            /// A contextual word has its meaning in one place only, and is a name elsewhere.
            pub fn is_name(self) -> bool {
                TokenSet::NAMES.contains(self)
            }
        }

        impl TokenSet {
            pub const NAMES: Self = Self::any(&[Token::Name $(, Token::$contextual)*]);
        }
    };
}

tokens! {
    classes {
        Name "a name"  HashName "a `#` built-in"  Int "a number"  Str "a string"
        Unreadable "unreadable text"  End "the end of the file"
    }
    reserved {
        Fn "fn"  Pub "pub"  Extern "extern"  Spec "spec"  Axiom "axiom"  Lemma "lemma"
        Import "import"  Use "use"  Class "class"  Let "let"  Var "var"  In "in"  If "if"
        Then "then"  Else "else"  While "while"  For "for"  Return "return"  Ret "ret"
        Assert "assert"  Requires "requires"  Ensures "ensures"  Invariant "invariant"
        Forall "forall"  Exists "exists"  True "true"  False "false"  Null "null"  Inf "inf"
        New "new"  This "this"  Scope "scope"  Scoped "scoped"  Const "const"  Emits "emits"
        Asserts "asserts"  Permits "permits"  Heap "heap"  Live "live"
    }
    contextual {
        Join "join"  Loop "loop"  Leave "leave"  Continue "continue"  Implied "implied"
        Infinity "infinity"  Extends "extends"  Effects "effects"  Field "field"
        Private "private"  Enter "enter"  Finally "finally"
    }
    symbols {
        Semicolon ";"  Comma ","  OpenParen "("  CloseParen ")"  OpenBracket "["  CloseBracket "]"
        OpenBrace "{"  CloseBrace "}"  Colon ":"  DoubleColon "::"  Becomes ":="  Assign "="
        Arrow "->"  Lambda "\\"  Dot "."  DotDot ".."  Ellipsis "..."  Question "?"
        Iff "<==>"  Implies "==>"  Or "||"  And "&&"  Not "!"
        Equal "=="  Unequal "!="  Less "<"  AtMost "<="  Greater ">"  AtLeast ">="
        Bar "|"  Ampersand "&"  Plus "+"  Minus "-"  Concat "++"  Star "*"  Slash "/"  Percent "%"
    }
}

impl Token {
    /// The longest symbol that `text` starts with, and its length.
    pub fn starting(text: &str) -> Option<(Self, usize)> {
        let continues = |byte: &u8| matches!(byte, b':' | b'=' | b'>' | b'.' | b'|' | b'&' | b'+');
        let longest = 1 + text.bytes().skip(1).take(3).take_while(continues).count();
        (1..=longest).rev().find_map(|length| Some((Self::of_symbol(text.get(..length)?)?, length)))
    }

    /// The tokens that a mathematical symbol stands for.
    pub fn of_unicode(symbol: char) -> Option<&'static [Self]> {
        Some(match symbol {
            '→' => &[Self::Arrow],
            '·' => &[Self::Dot],
            '−' | '–' => &[Self::Minus],
            '∗' => &[Self::Star],
            '…' => &[Self::Ellipsis],
            '≈' => &[Self::Equal],
            '≠' | '≉' => &[Self::Unequal],
            '≤' | '⊆' => &[Self::AtMost],
            '≥' | '⊇' => &[Self::AtLeast],
            '∧' => &[Self::And],
            '∨' => &[Self::Or],
            '¬' => &[Self::Not],
            '⇒' => &[Self::Implies],
            '⇔' => &[Self::Iff],
            '⊤' => &[Self::True],
            '⊥' => &[Self::False],
            '⊎' => &[Self::Plus],
            '∩' => &[Self::Ampersand],
            '∪' => &[Self::Bar],
            '∅' => &[Self::OpenBrace, Self::CloseBrace],
            '∀' => &[Self::Forall],
            '∃' => &[Self::Exists],
            '∞' => &[Self::Inf],
            _ => return None,
        })
    }
}

/// A set of kinds of token.
#[derive(Clone, Copy, Debug, Default)]
pub struct TokenSet(u128);

const _: () = assert!(Token::ALL.len() <= u128::BITS as usize);

impl TokenSet {
    pub const fn of(token: Token) -> Self {
        Self(1 << token as u32)
    }

    pub const fn any(tokens: &[Token]) -> Self {
        match tokens {
            [] => Self(0),
            [first, rest @ ..] => Self::of(*first).union(Self::any(rest)),
        }
    }

    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn contains(self, token: Token) -> bool {
        self.0 & Self::of(token).0 != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Token> {
        Token::ALL.iter().copied().filter(move |&token| self.contains(token))
    }
}
