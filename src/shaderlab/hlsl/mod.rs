//! From the text of a CGPROGRAM or HLSLPROGRAM to SPIR-V.
//!
//! For each stage the text is preprocessed, split into declarations and cut down to what the
//! stage uses. It gets a `main` of ours, and only then goes to glslang.

mod calls;
mod condition;
mod dialect;
mod entry;
mod glslang;
mod headers;
mod items;
mod keywords;
mod limits;
mod listing;
mod macros;
mod preprocess;
mod project;
mod semantics;
mod surface;
mod token;
mod unit;

use std::cell::Cell;
use std::collections::BTreeSet;

use shaderc::ShaderKind;

#[cfg(test)]
pub use glslang::LANGUAGE;
pub use glslang::compile_masked;
pub use listing::UNIFORM_PREFIX;

use self::entry::Entry;
use self::listing::Listing;
use self::preprocess::{Pragma, Preprocessor};
use self::surface::SurfaceShader;
use self::unit::Unit;
use super::masked::MaskedForms;
use super::report::{Outcome, Place};
use super::spirv::Module;
use super::syntax::{Code, Language};
use super::{Context, ShaderProgram, bindings, uniforms};
use crate::error::Error;
use crate::state::{ColorMask, ColorSpace, RenderState};

const MASKS: &str = include_str!("../../../shaders/unity/Masks.hlsl");

/// What to tell the user whose program reaches one of these names in our headers.
const APPROXIMATIONS: [(&str, &str); 4] = [
    (
        "lab_FullScreen",
        "a full-screen pass is approximated: it is drawn on its object, at that object's pixels",
    ),
    (
        "lab_PlainMaterial",
        "Unity's lit pass is approximated: detail, parallax and clear coat maps are not drawn",
    ),
    (
        "lab_Physical",
        "physically based lighting is approximated: a GGX highlight, with the ambient colour for reflections",
    ),
    (
        "lab_Environment",
        "there are no reflection probes, so reflections show the ambient colour",
    ),
];

pub struct Program<'a> {
    pub name: String,
    /// The include blocks, and last the program itself.
    pub blocks: Vec<&'a Code>,
    pub place: &'a Place,
    pub lights: Lights,
}

/// Which of the scene's lights a pass is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Lights {
    Main,
    Second,
    PerVertex,
}

/// One stage's view of the program.
struct Stage {
    kind: ShaderKind,
    unit: Unit,
    function: String,
    /// The pragma that names the function.
    pragma: Pragma,
}

impl Program<'_> {
    /// A program may imply state, which is added to `state`.
    pub fn compile(
        &self,
        context: &mut Context,
        state: &mut RenderState,
    ) -> Outcome<ShaderProgram> {
        let variant = |wants_shadows| Variant {
            program: self,
            wants_shadows,
            has_shadow_keywords: Cell::new(false),
        };
        let (earlier_warnings, written_state) = (context.reader.warnings.len(), *state);
        let shadowed = variant(true);
        let fault = match shadowed.compile(context, state) {
            Err(fault) if shadowed.has_shadow_keywords.get() => fault,
            outcome => return outcome,
        };
        // Code that reads a shadow map by itself cannot be run, but the rest of the program can.
        context.reader.warnings.truncate(earlier_warnings);
        *state = written_state;
        let program = variant(false).compile(context, state)?;
        let cause = Error::from(fault).to_string();
        context.reader.warn(self.place.says(format!(
            "the shadow keywords are left off, since the code under them fails: {}",
            cause.lines().next().unwrap_or_default()
        )));
        Ok(program)
    }
}

/// A program with one choice of keywords.
struct Variant<'a> {
    program: &'a Program<'a>,
    wants_shadows: bool,
    /// Whether the program has turned out to declare any.
    has_shadow_keywords: Cell<bool>,
}

impl Variant<'_> {
    fn compile(&self, context: &mut Context, state: &mut RenderState) -> Outcome<ShaderProgram> {
        let stage = self.stage(context, ShaderKind::Fragment)?;
        let mut main = self.entry(&stage)?.fragment(context.reader)?;
        let (fragment, text) = self.module(context, &stage, &main.text)?;
        if stage.pragma.name == "surface" {
            SurfaceShader::new(&stage.pragma, context.reader)?.adjust(state);
        }
        if !main.writes_color {
            state.color_mask = ColorMask::NONE;
        }
        // The compiler has dropped the inputs that nothing reads; the vertex stage omits them too.
        main.varyings
            .retain(|varying| fragment.has_input(varying.location));
        let varyings = main
            .varyings
            .iter()
            .map(|varying| varying.location as usize + 1)
            .max()
            .unwrap_or(0);
        let stage = self.stage(context, ShaderKind::Vertex)?;
        let main = self.entry(&stage)?.vertex(&main.varyings, context.reader)?;
        let mut modules = [self.module(context, &stage, &main)?.0, fragment];
        let (blocks, textures) = bindings::bind(context, &mut modules, self.program.place)?;
        let [vertex, fragment] = modules;
        Ok(ShaderProgram {
            name: self.program.name.clone(),
            needs_tangents: vertex.has_input(entry::TANGENT_LOCATION),
            takes_shadows: (fragment.uniforms().iter())
                .any(|member| member.is_read && member.name == uniforms::UNSHADOWED),
            discards: fragment.discards(),
            keeps_shape: vertex.keeps_shape(&blocks[0].constants),
            zero_channels: fragment.zero_channels(&blocks[1].constants),
            masked: MaskedForms::new(text, &fragment),
            vertex: vertex.into_words(),
            fragment: fragment.into_words(),
            textures,
            varyings,
            blocks,
        })
    }

    fn stage(&self, context: &mut Context, kind: ShaderKind) -> Outcome<Stage> {
        let (mut tokens, pragmas) = self.preprocess(context, kind)?;
        let named = |name: &str| pragmas.iter().rfind(|pragma| pragma.name == name);
        for stage in ["geometry", "hull", "domain", "kernel", "raytracing"] {
            if let Some(pragma) = named(stage) {
                return Err(pragma.place.refuses(format!("a {stage} stage")));
            }
        }
        let (word, generated) = match kind {
            ShaderKind::Vertex => ("vertex", surface::VERTEX),
            _ => ("fragment", surface::FRAGMENT),
        };
        let missing = || {
            self.program.place.fault(format!(
                "this program has no `#pragma {word} NAME` or `#pragma surface`"
            ))
        };
        let pragma = named("surface")
            .or(named(word))
            .ok_or_else(missing)?
            .clone();
        let mut function = pragma.arguments.first().ok_or_else(missing)?.clone();
        if pragma.name == "surface" {
            let text = SurfaceShader::new(&pragma, context.reader)?.stages(&Unit::new(&tokens)?)?;
            tokens.extend(token::generated(&text, &pragma.place)?);
            function = generated.into();
        } else if function == "main" {
            function = dialect::USERS_MAIN.into();
        }
        Ok(Stage {
            kind,
            unit: Unit::new(&tokens)?,
            function,
            pragma,
        })
    }

    /// Keywords hold from the first line, wherever their pragmas stand. Those in include files
    /// are known only after a first run.
    fn preprocess(
        &self,
        context: &mut Context,
        kind: ShaderKind,
    ) -> Outcome<(Vec<token::Token>, Vec<Pragma>)> {
        let mut written = Vec::new();
        for block in &self.program.blocks {
            if block.language == Language::Glsl {
                return Err(block.place.refuses("GLSLPROGRAM"));
            }
            let lines = token::lines(&block.text, &block.place)?;
            written.extend(lines.iter().filter_map(|line| Pragma::read(line)));
        }
        let is_surface = written.iter().any(|pragma| pragma.name == "surface");
        let first_choice = self.keywords(&written, context)?;
        let mut result = self.expand(context, kind, is_surface, &first_choice)?;
        written.extend(result.1.iter().cloned());
        let choice = self.keywords(&written, context)?;
        if choice != first_choice {
            result = self.expand(context, kind, is_surface, &choice)?;
        }
        let switched_off = keywords::declared(&written);
        for token in result
            .0
            .iter_mut()
            .filter(|token| switched_off.contains(&*token.text))
        {
            *token = token.with_text("0");
        }
        Ok(result)
    }

    fn keywords(&self, pragmas: &[Pragma], context: &mut Context) -> Outcome<BTreeSet<String>> {
        let chosen = keywords::choose(pragmas, &mut context.material, self.wants_shadows)?;
        if keywords::SHADOW_KEYWORDS
            .iter()
            .any(|it| chosen.contains(*it))
        {
            self.has_shadow_keywords.set(true);
        }
        Ok(chosen)
    }

    fn expand(
        &self,
        context: &mut Context,
        kind: ShaderKind,
        is_surface: bool,
        keywords: &BTreeSet<String>,
    ) -> Outcome<(Vec<token::Token>, Vec<Pragma>)> {
        let linear = (context.color_space == ColorSpace::Linear).then_some("LAB_LINEAR");
        let mut preprocessor = Preprocessor::new(context.reader);
        let stage = if kind == ShaderKind::Vertex {
            "SHADER_STAGE_VERTEX"
        } else {
            "SHADER_STAGE_FRAGMENT"
        };
        let pass = match self.program.lights {
            Lights::Main => "UNITY_PASS_FORWARDBASE",
            Lights::Second => "UNITY_PASS_FORWARDADD",
            Lights::PerVertex => "UNITY_PASS_VERTEX",
        };
        for name in keywords
            .iter()
            .map(String::as_str)
            .chain([stage, pass])
            .chain(linear)
        {
            preprocessor.define(name, self.program.place)?;
        }
        preprocessor.include_built_in(
            if is_surface {
                "Surface.hlsl"
            } else {
                "Base.hlsl"
            },
            self.program.place,
        )?;
        for block in &self.program.blocks {
            preprocessor.run(&block.text, &block.place)?;
        }
        Ok((preprocessor.output, preprocessor.pragmas))
    }

    fn entry<'s>(&self, stage: &'s Stage) -> Outcome<Entry<'s>> {
        let missing = || {
            stage
                .pragma
                .place
                .fault(format!("there is no function named {}", stage.function))
        };
        Ok(Entry {
            unit: &stage.unit,
            function: stage
                .unit
                .functions(&stage.function)
                .last()
                .ok_or_else(missing)?,
            light: usize::from(self.program.lights == Lights::Second),
        })
    }

    /// Also gives the text that was compiled.
    fn module(
        &self,
        context: &mut Context,
        stage: &Stage,
        main: &str,
    ) -> Outcome<(Module, String)> {
        let main = token::generated(main, &stage.pragma.place)?;
        let items = stage.unit.used_by(unit::mentions(&main));
        limits::check_growth(&items)?;
        let asks_for_shadows = items.iter().any(|item| &*item.name == "lab_Shadow");
        let mut listing = match (stage.kind, asks_for_shadows) {
            (ShaderKind::Vertex, _) => Listing::default(),
            (_, false) => Listing::opening_with(MASKS, self.program.place),
            (_, true) => {
                Listing::opening_with(&format!("#define LAB_SHADOWS\n{MASKS}"), self.program.place)
            }
        };
        for item in items {
            listing.item(item, &stage.unit, &mut context.material)?;
            if let Some((_, message)) = APPROXIMATIONS.iter().find(|(name, _)| **name == *item.name)
            {
                context.reader.warn(context.shader.file_says(*message));
            }
        }
        listing.finish(&main);
        let module = Module::read(glslang::compile(&listing, stage.kind, self.program.place)?);
        match module.optional_capability() {
            Some(number) => Err(self.program.place.refuses(format!(
                "SPIR-V capability {number}, which this program needs,"
            ))),
            None => Ok((module, listing.text)),
        }
    }
}
