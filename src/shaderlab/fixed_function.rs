//! Writes a program for a pass that has none, from ShaderLab's old lighting and texture commands.

use std::collections::BTreeSet;

use super::report::Outcome;
use super::syntax::{Code, Command, Language, Operand, Pass};
use super::{Context, enums::UnityEnum};

const WHITE: &str = "float4(1, 1, 1, 1)";
const BLACK: &str = "float4(0, 0, 0, 0)";

/// `shows` is whether the pass's colour mask lets its colour be seen.
pub fn program(context: &mut Context, pass: &Pass, shows: bool) -> Outcome<Code> {
    let mut writer = Writer {
        context,
        pass,
        uniforms: BTreeSet::new(),
    };
    let primary = writer.primary()?;
    let mut stages = String::new();
    for command in pass
        .commands
        .iter()
        .filter(|command| command.name == "SetTexture")
    {
        stages += &writer.texture_stage(command)?;
    }
    if shows && stages.is_empty() && primary == WHITE {
        let message = "this pass has no program and no colour, so it is drawn white";
        writer.context.reader.warn(pass.place.says(message));
    }
    let alpha_test = writer.alpha_test()?;
    let uniforms: String = writer.uniforms.into_iter().collect();
    // The pragmas come through a header so that all of this can stand on the line of the Pass.
    let text = format!(
        "{uniforms}
        lab_Fixed lab_FixedVertex(appdata_full v) {{ return lab_PlaceFixed(v, {primary}); }}
        float4 lab_FixedFragment(lab_Fixed i) : SV_Target {{
            float4 previous = i.color; {stages} {alpha_test} return previous;
        }}"
    );
    Ok(Code {
        language: Language::Cg,
        text: text.replace('\n', " ").into(),
        place: pass.place.clone(),
    })
}

struct Writer<'a, 'b> {
    context: &'a mut Context<'b>,
    pass: &'a Pass,
    uniforms: BTreeSet<String>,
}

impl<'a> Writer<'a, '_> {
    fn command(&self, name: &str) -> Option<&'a Command> {
        self.pass
            .commands
            .iter()
            .rfind(|c| c.name == name)
            .map(AsRef::as_ref)
    }

    fn value(&mut self, command: &Command, operands: &[Operand]) -> Outcome<String> {
        match operands {
            [vector @ Operand::Vector(_)] => Ok(format!("float4{vector}")),
            [Operand::Number(number)] => Ok(format!("((float4){number:?})")),
            [Operand::Property(name)] if is_identifier(name) => {
                self.uniforms.insert(format!("float4 {name};"));
                Ok(name.clone())
            }
            _ => Err(command
                .place
                .fault(format!("{} takes a value or a [property]", command.name))),
        }
    }

    fn value_or(&mut self, command: Option<&Command>, default: &str) -> Outcome<String> {
        command.map_or(Ok(default.into()), |command| {
            self.value(command, &command.operands)
        })
    }

    fn is_lit(&mut self) -> Outcome<bool> {
        let Some(command) = self.command("Lighting") else {
            return Ok(false);
        };
        let number = match &command.operands[..] {
            [Operand::Word(word)] => UnityEnum::Switch.number(word),
            [Operand::Property(name)] => {
                self.context
                    .material
                    .number(name, Some(UnityEnum::Switch), &command.place)?
            }
            _ => None,
        };
        Ok(number.ok_or_else(|| command.place.fault("Lighting takes On or Off"))? != 0.0)
    }

    /// The colour that the vertex stage gives.
    fn primary(&mut self) -> Outcome<String> {
        let from_vertices = self
            .command("ColorMaterial")
            .and_then(|c| c.operands.first());
        if !self.is_lit()? {
            let bindings = self
                .command("BindChannels")
                .into_iter()
                .flat_map(|c| &c.block);
            let binds_color = bindings
                .flat_map(|bind| &bind.operands)
                .any(|o| o.is("Color"));
            return match self.command("Color") {
                None if binds_color || from_vertices.is_some() => Ok("v.color".into()),
                color => self.value_or(color, WHITE),
            };
        }
        let material = self.command("Material");
        let mut arguments = Vec::new();
        for name in ["Diffuse", "Ambient", "Emission", "Specular", "Shininess"] {
            let tracked = if matches!(name, "Diffuse" | "Ambient") {
                "AmbientAndDiffuse"
            } else {
                name
            };
            arguments.push(match from_vertices {
                Some(operand) if operand.is(tracked) => "v.color".into(),
                _ => self.value_or(material.and_then(|block| block.inner(name)), BLACK)?,
            });
        }
        if self
            .command("SeparateSpecular")
            .is_some_and(|c| c.operands.iter().any(|o| o.is("On")))
        {
            let message =
                "SeparateSpecular is approximated: highlights are added before the textures";
            self.context.reader.warn(self.pass.place.file_says(message));
        }
        Ok(format!("lab_FixedLighting(v, {})", arguments.join(", ")))
    }

    fn texture_stage(&mut self, command: &Command) -> Outcome<String> {
        let name = match &command.operands[..] {
            [Operand::Property(name)] if is_identifier(name) => name,
            _ => return Err(command.place.fault("SetTexture takes a [texture]")),
        };
        if let Some(matrix) = command.inner("Matrix") {
            return Err(matrix.place.refuses("a texture matrix"));
        }
        let constant = self.value_or(command.inner("ConstantColor"), WHITE)?;
        let (color, alpha) = match command.inner("Combine") {
            None => ("texel * previous".into(), "texel * previous".into()),
            Some(combine) => {
                let mut parts = combine
                    .operands
                    .split(|o| *o == Operand::Symbol(','))
                    .map(combiner);
                let unreadable = || {
                    combine
                        .place
                        .fault("this is not a combiner that ShaderLab has")
                };
                let color = parts.next().flatten().ok_or_else(unreadable)?;
                let alpha = parts
                    .next()
                    .unwrap_or(Some(color.clone()))
                    .ok_or_else(unreadable)?;
                (color, alpha)
            }
        };
        let mut texel = WHITE.to_owned();
        if color.contains("texel") || alpha.contains("texel") {
            self.uniforms
                .insert(format!("sampler2D {name}; float4 {name}_ST;"));
            texel = format!("tex2D({name}, TRANSFORM_TEX(i.uv, {name}))");
        }
        Ok(format!(
            "{{ float4 texel = {texel}, constant = {constant};
                previous = saturate(float4(({color}).rgb, ({alpha}).a)); }}"
        ))
    }

    fn alpha_test(&mut self) -> Outcome<String> {
        let Some(command) = self.command("AlphaTest") else {
            return Ok(String::new());
        };
        let comparison = match command.operands.first() {
            Some(Operand::Word(word)) => UnityEnum::Compare.number(word),
            _ => None,
        };
        let unreadable = || {
            command
                .place
                .fault("AlphaTest takes Off, or a comparison and a value")
        };
        Ok(match comparison.ok_or_else(unreadable)? as usize {
            0 | 8 => String::new(),
            1 => "discard;".into(),
            number => {
                let operator = ["<", "==", "<=", ">", "!=", ">="][number - 2];
                let cutoff = self.value(command, &command.operands[1..])?;
                format!("if (!(previous.a {operator} {cutoff}.x)) discard;")
            }
        })
    }
}

/// As in `texture * primary DOUBLE` or `previous lerp (texture) constant`.
fn combiner(mut operands: &[Operand]) -> Option<String> {
    let mut scale = 1;
    if let [before @ .., last] = operands
        && (last.is("Double") || last.is("Quad"))
    {
        (operands, scale) = (before, if last.is("Quad") { 4 } else { 2 });
    }
    let mut text = source(&mut operands)?;
    for _ in 0..2 {
        use Operand::Symbol;
        text = match operands.split_off_first() {
            None => break,
            Some(Symbol('+')) if operands.first() == Some(&Symbol('-')) => {
                operands = &operands[1..];
                format!("{text} + {} - 0.5", source(&mut operands)?)
            }
            Some(Symbol(operator @ ('*' | '+' | '-'))) => {
                format!("{text} {operator} {}", source(&mut operands)?)
            }
            Some(word) if word.is("lerp") => {
                operands = operands.strip_prefix(&[Symbol('(')])?;
                let weight = source(&mut operands)?;
                operands = operands.strip_prefix(&[Symbol(')')])?;
                format!("lerp({}, {text}, {weight}.a)", source(&mut operands)?)
            }
            Some(_) => return None,
        };
    }
    operands.is_empty().then(|| format!("({text}) * {scale}"))
}

fn source(operands: &mut &[Operand]) -> Option<String> {
    let inverted = matches!(operands, [one, Operand::Symbol('-'), ..] if one.is("one"));
    *operands = &operands[if inverted { 2 } else { 0 }..];
    let word = operands.split_off_first()?;
    let sources = [
        ("texture", "texel"),
        ("primary", "i.color"),
        ("previous", "previous"),
        ("constant", "constant"),
    ];
    let mut text = sources.iter().find(|(name, _)| word.is(name))?.1.to_owned();
    if operands.first().is_some_and(|next| next.is("alpha")) {
        *operands = &operands[1..];
        text += ".aaaa";
    }
    Some(if inverted {
        format!("(1 - {text})")
    } else {
        text
    })
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}
