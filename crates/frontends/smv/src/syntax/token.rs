//! The tokens, as far as they can be told apart without context.

use logos::{FilterResult, Logos};
use orbcheck_model::{PropertyKind, VarKind};

use super::ast::{ConstraintKind, Function, Modality, Name, Operator, Prefix};

/// A lexical error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BadToken {
    /// A character that starts no token.
    #[default]
    Character,
    /// A `/--` with no `--/`.
    OpenComment,
    /// A whole comment of C or Pascal.
    ForeignComment,
    /// A real number, such as `1.5`.
    Real,
}

fn line_comment(lexer: &mut logos::Lexer<Token>) -> logos::Skip {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
    logos::Skip
}

/// Skips a line such as `# 12 "model.smv"`, which the C preprocessor leaves in its output.
fn line_marker(lexer: &mut logos::Lexer<Token>) -> FilterResult<(), BadToken> {
    let before = &lexer.source()[..lexer.span().start];
    let starts_line = before.is_empty() || before.ends_with('\n');
    let number = lexer.remainder().strip_prefix(' ').unwrap_or_default();
    if !starts_line || !number.starts_with(|letter: char| letter.is_ascii_digit()) {
        return FilterResult::Error(BadToken::Character);
    }
    line_comment(lexer);
    FilterResult::Skip
}

fn foreign_comment(lexer: &mut logos::Lexer<Token>, closer: &str) -> Result<(), BadToken> {
    let rest = lexer.remainder();
    lexer.bump(
        rest.find(closer)
            .map_or(rest.len(), |length| length + closer.len()),
    );
    Err(BadToken::ForeignComment)
}

/// `1.5` and `1e3` are real numbers, unless they go on from a name, as in `a.1.5`.
fn number(lexer: &mut logos::Lexer<Token>) -> Result<(), BadToken> {
    let before = &lexer.source()[..lexer.span().start];
    let is_in_name = before.ends_with('.') && !before.ends_with("..");
    let rest = lexer
        .remainder()
        .strip_prefix(['.', 'e', 'E'])
        .unwrap_or_default();
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    if is_in_name || digits == 0 {
        return Ok(());
    }
    lexer.bump(1 + digits);
    Err(BadToken::Real)
}

fn block_comment(lexer: &mut logos::Lexer<Token>) -> FilterResult<(), BadToken> {
    match lexer.remainder().find("--/") {
        Some(length) => {
            lexer.bump(length + "--/".len());
            FilterResult::Skip
        }
        None => FilterResult::Error(BadToken::OpenComment),
    }
}

/// A terminal of the grammar. The variants with no pattern come from [`Token::keyword`] or from the
/// context.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(error = BadToken)]
#[logos(skip r"[ \t\r\n\x0c]+")]
pub enum Token {
    /// An identifier or a keyword, before [`Token::keyword`] tells which.
    #[regex(r"[A-Za-z_][A-Za-z0-9_$#\-]*")]
    #[regex(r#""[^"\n]*""#)]
    Letters,
    #[regex("[0-9]+", number)]
    Number,
    #[regex("0[us]?[bBoOdDhH][0-9]*_[0-9a-fA-F_]*")]
    WordConstant,
    /// Never yielded.
    #[token("--", line_comment)]
    #[token("/--", block_comment)]
    #[token("#", line_marker)]
    #[token("//", |lexer| foreign_comment(lexer, "\n"))]
    #[token("/*", |lexer| foreign_comment(lexer, "*/"))]
    #[token("(*", |lexer| foreign_comment(lexer, "*)"))]
    Ignored,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(":=")]
    Becomes,
    #[token(".")]
    Dot,
    #[token("..")]
    Dots,
    #[token("?")]
    Question,
    #[token("!")]
    Not,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("->")]
    Implies,
    #[token("<->")]
    Iff,
    #[token("&")]
    And,
    #[token("::")]
    Concat,
    #[token("|", |_| Operator::Or)]
    Disjunction(Operator),
    #[token("=", |_| Operator::Equal)]
    #[token("!=", |_| Operator::NotEqual)]
    #[token("<", |_| Operator::Less)]
    #[token(">", |_| Operator::Greater)]
    #[token("<=", |_| Operator::AtMost)]
    #[token(">=", |_| Operator::AtLeast)]
    Comparison(Operator),
    #[token("<<", |_| Operator::ShiftLeft)]
    #[token(">>", |_| Operator::ShiftRight)]
    Shift(Operator),
    #[token("*", |_| Operator::Multiply)]
    #[token("/", |_| Operator::Divide)]
    Product(Operator),

    Identifier(Name),
    Bool(bool),
    Function(Function),
    /// `enabled`, `executed` or `inState`, before `(`.
    Predicate(Name),
    /// `signed` if true, and `unsigned` if false.
    Sign(bool),
    /// `VAR`, `IVAR` or `FROZENVAR`.
    Variables(VarKind),
    Constraint(ConstraintKind),
    Specification(PropertyKind),
    /// The keyword. The parser gets it with the span of the whole property that follows.
    Psl,
    /// `MAX` if true, and `MIN` if false.
    Extreme(bool),
    /// `X`, `Y`, `Z` and the operators of CTL.
    Prefix((Modality, Prefix)),
    /// `G`, `F`, `H` and `O`, which may take `[low, high]`.
    BoundablePrefix((Modality, Prefix)),
    /// `EBF`, `ABF`, `EBG` and `ABG`, which take `low..high`.
    BoundedPrefix((Modality, Prefix)),
    /// `U` and `S`.
    Until(Modality),
    /// `V` and `T`.
    Releases(Modality),
    /// `A` and `E`.
    Quantifier(Modality),
    BoundedUntil,
    /// `W`, which is an operator only after an operand.
    Weak(Name),
    /// `U` directly inside `A[..]` or `E[..]`, where it binds more loosely than in LTL.
    PathUntil,
    /// `W` in the same place.
    PathWeak(Name),
    /// Put before a text that is one expression.
    LoneExpression,

    Module,
    Define,
    Constants,
    Assign,
    Compassion,
    Isa,
    Compute,
    Named,
    InContext,
    Process,
    Array,
    Of,
    Boolean,
    Word,
    Case,
    Esac,
    Init,
    Next,
    In,
    Union,
    This,
    ConstArray,
    TypeOf,
}

impl Token {
    /// The token for `text`, if it is a reserved word.
    pub fn keyword(text: &str) -> Option<Self> {
        use Modality::{Exists, ForAll, Future, Past};
        use Prefix::{Finally, Globally};
        Some(match text {
            "MODULE" => Self::Module,
            "VAR" => Self::Variables(VarKind::State),
            "IVAR" => Self::Variables(VarKind::Input),
            "FROZENVAR" => Self::Variables(VarKind::Frozen),
            "DEFINE" | "MDEFINE" => Self::Define,
            "CONSTANTS" => Self::Constants,
            "ASSIGN" => Self::Assign,
            "INIT" => Self::Constraint(ConstraintKind::Init),
            "INVAR" => Self::Constraint(ConstraintKind::Invar),
            "TRANS" => Self::Constraint(ConstraintKind::Trans),
            "FAIRNESS" | "JUSTICE" => Self::Constraint(ConstraintKind::Justice),
            "COMPASSION" => Self::Compassion,
            "ISA" => Self::Isa,
            "SPEC" | "CTLSPEC" => Self::Specification(PropertyKind::Ctl),
            "LTLSPEC" => Self::Specification(PropertyKind::Ltl),
            "PSLSPEC" => Self::Psl,
            "INVARSPEC" => Self::Specification(PropertyKind::Invar),
            "COMPUTE" => Self::Compute,
            "NAME" => Self::Named,
            "IN" => Self::InContext,
            "MIN" => Self::Extreme(false),
            "MAX" => Self::Extreme(true),
            "process" => Self::Process,
            "array" => Self::Array,
            "of" => Self::Of,
            "boolean" => Self::Boolean,
            "word" => Self::Word,
            "signed" => Self::Sign(true),
            "unsigned" => Self::Sign(false),
            "case" => Self::Case,
            "esac" => Self::Esac,
            "init" => Self::Init,
            "next" => Self::Next,
            "in" => Self::In,
            "union" => Self::Union,
            "self" => Self::This,
            "TRUE" => Self::Bool(true),
            "FALSE" => Self::Bool(false),
            "mod" => Self::Product(Operator::Remainder),
            "xor" => Self::Disjunction(Operator::Xor),
            "xnor" => Self::Disjunction(Operator::Xnor),
            "abs" => Self::Function(Function::Abs),
            "min" => Self::Function(Function::Min),
            "max" => Self::Function(Function::Max),
            "count" => Self::Function(Function::Count),
            "toint" => Self::Function(Function::ToInt),
            "bool" => Self::Function(Function::Bool),
            "word1" => Self::Function(Function::Word1),
            "swconst" => Self::Function(Function::WordConstant { signed: true }),
            "uwconst" => Self::Function(Function::WordConstant { signed: false }),
            "sizeof" => Self::Function(Function::SizeOf),
            "extend" => Self::Function(Function::Extend),
            "resize" => Self::Function(Function::Resize),
            "READ" => Self::Function(Function::Read),
            "WRITE" => Self::Function(Function::Write),
            "CONSTARRAY" => Self::ConstArray,
            "typeof" => Self::TypeOf,
            "X" => Self::Prefix((Future, Prefix::Next)),
            "Y" => Self::Prefix((Past, Prefix::Next)),
            "Z" => Self::Prefix((Past, Prefix::WeakNext)),
            "F" => Self::BoundablePrefix((Future, Finally)),
            "G" => Self::BoundablePrefix((Future, Globally)),
            "O" => Self::BoundablePrefix((Past, Finally)),
            "H" => Self::BoundablePrefix((Past, Globally)),
            "U" => Self::Until(Future),
            "S" => Self::Until(Past),
            "V" => Self::Releases(Future),
            "T" => Self::Releases(Past),
            "EX" => Self::Prefix((Exists, Prefix::Next)),
            "AX" => Self::Prefix((ForAll, Prefix::Next)),
            "EF" => Self::Prefix((Exists, Finally)),
            "AF" => Self::Prefix((ForAll, Finally)),
            "EG" => Self::Prefix((Exists, Globally)),
            "AG" => Self::Prefix((ForAll, Globally)),
            "EBF" => Self::BoundedPrefix((Exists, Finally)),
            "ABF" => Self::BoundedPrefix((ForAll, Finally)),
            "EBG" => Self::BoundedPrefix((Exists, Globally)),
            "ABG" => Self::BoundedPrefix((ForAll, Globally)),
            "E" => Self::Quantifier(Exists),
            "A" => Self::Quantifier(ForAll),
            "BU" => Self::BoundedUntil,
            _ => return None,
        })
    }

    /// Whether this keyword starts a module or a section of one.
    pub fn starts_section(self) -> bool {
        matches!(
            self,
            Self::Module
                | Self::Variables(_)
                | Self::Define
                | Self::Constants
                | Self::Assign
                | Self::Constraint(_)
                | Self::Compassion
                | Self::Isa
                | Self::Specification(_)
                | Self::Psl
                | Self::Compute
        )
    }
}
