//! Reads state commands. What their operands mean is settled later, when properties have values.

use super::scanner::{Token, Tokens};
use super::{Command, Operand};
use crate::shaderlab::report::Outcome;

const STATE: &str = "AlphaTest AlphaToMask BindChannels Blend BlendOp Color ColorMask \
    ColorMaterial Conservative Cull Fog Lighting LOD Material Offset SeparateSpecular SetTexture \
    Stencil ZClip ZTest ZWrite";
const STRUCTURE: &str = "Category GrabPass Name PackageRequirements Pass SubShader Tags UsePass";

/// The commands inside the block of a command that has one.
fn vocabulary_of_block(command: &str) -> Option<&'static str> {
    Some(match command {
        "Stencil" => {
            "Ref ReadMask WriteMask Comp Pass Fail ZFail CompFront PassFront FailFront ZFailFront \
             CompBack PassBack FailBack ZFailBack"
        }
        "Material" => "Ambient Diffuse Emission Shininess Specular",
        "Fog" => "Color Density Mode Range",
        "SetTexture" => "Combine ConstantColor Matrix",
        "BindChannels" => "Bind",
        _ => return None,
    })
}

fn look_up(vocabulary: &'static str, word: &str) -> Option<&'static str> {
    let mut names = vocabulary.split_whitespace();
    names.find(|name| name.eq_ignore_ascii_case(word))
}

pub fn state_command(tokens: &mut Tokens) -> Outcome<Command> {
    command(tokens, &[STATE, STRUCTURE])
}

/// The command comes from the first vocabulary. A word of any of them ends its operands.
fn command(tokens: &mut Tokens, vocabularies: &[&'static str]) -> Outcome<Command> {
    let place = tokens.place();
    let word = tokens.word("a command or `}`")?;
    let Some(name) = look_up(vocabularies[0], &word) else {
        return Err(place.fault(unknown_command(&word, vocabularies)));
    };
    let inner = vocabulary_of_block(name);
    let mut operands = Vec::new();
    let mut line = place.line;
    loop {
        let awaited = matches!(operands.last(), None | Some(Operand::Symbol(',')));
        let is_command = matches!(tokens.peek(), Token::Word(word)
            if vocabularies.iter().any(|names| look_up(names, word).is_some()));
        let next_line = tokens.place().line;
        if is_command || !awaited && next_line != line {
            break;
        }
        line = next_line;
        match operand(tokens)? {
            Some(operand) => operands.push(operand),
            None => break,
        }
    }
    let mut block = Vec::new();
    if let Some(inner) = inner {
        tokens.expect('{')?;
        while tokens.in_block() {
            block.push(command(tokens, &[inner])?);
        }
    }
    Ok(Command {
        name,
        place,
        operands,
        block,
    })
}

fn unknown_command(word: &str, vocabularies: &[&str]) -> String {
    let lower: String = word.to_lowercase().chars().take(60).collect();
    let names = vocabularies.iter().flat_map(|all| all.split_whitespace());
    let nearest = names
        .map(|name| {
            (
                strsim::damerau_levenshtein(&name.to_lowercase(), &lower),
                name,
            )
        })
        .min();
    match nearest {
        Some((1..=2, name)) => format!("`{word}` is not a command here; did you mean `{name}`?"),
        _ => format!("`{word:.60}` is not a command here"),
    }
}

fn operand(tokens: &mut Tokens) -> Outcome<Option<Operand>> {
    let operand = match (tokens.peek(), tokens.peek_second()) {
        (Token::Symbol('('), Token::Number(_)) => {
            return tokens.vector().map(Operand::Vector).map(Some);
        }
        (Token::Symbol('-'), Token::Number(_)) => {
            return tokens.number().map(Operand::Number).map(Some);
        }
        (Token::Word(word) | Token::Quoted(word), _) => Operand::Word(word.clone()),
        (Token::Number(number), _) => Operand::Number(*number),
        (Token::Bracketed(name), _) => Operand::Property(name.clone()),
        (Token::Symbol(c @ (',' | '(' | ')' | '*' | '+' | '-')), _) => Operand::Symbol(*c),
        _ => return Ok(None),
    };
    tokens.next();
    Ok(Some(operand))
}
