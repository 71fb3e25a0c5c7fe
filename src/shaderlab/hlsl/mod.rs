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
mod semantics;
mod surface;
mod token;
mod unit;

use std::collections::BTreeSet;

use shaderc::ShaderKind;

pub use listing::UNIFORM_PREFIX;

use self::entry::Entry;
use self::listing::Listing;
use self::preprocess::{Pragma, Preprocessor};
use self::surface::Surface;
use self::unit::Unit;
use super::report::{Outcome, Place};
use super::spirv::Module;
use super::syntax::{Code, Language};
use super::{Context, ShaderProgram, bindings};
use crate::state::{ColorMask, RenderState};

/// What to tell the user whose program reaches one of these names in our headers.
const APPROXIMATIONS: [(&str, &str); 4] = [
    (
        "lab_PlainMaterial",
        "Unity's lit pass is approximated: detail, parallax and clear coat maps are not drawn",
    ),
    (
        "lab_Shadow",
        "it asks for shadows, and ShaderLab programs receive none; their objects do cast them",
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
        let stage = self.stage(context, ShaderKind::Fragment)?;
        let mut main = self.entry(&stage)?.fragment(context.reader)?;
        let fragment = self.module(context, &stage, &main.text)?;
        if stage.pragma.name == "surface" {
            Surface::new(&stage.pragma, context.reader)?.adjust(state);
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
        let mut modules = [self.module(context, &stage, &main)?, fragment];
        let (blocks, textures) = bindings::bind(context, &mut modules, self.place)?;
        let [vertex, fragment] = modules;
        Ok(ShaderProgram {
            name: self.name.clone(),
            needs_tangents: vertex.has_input(entry::TANGENT_LOCATION),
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
            self.place.fault(format!(
                "this program has no `#pragma {word} NAME` or `#pragma surface`"
            ))
        };
        let pragma = named("surface")
            .or(named(word))
            .ok_or_else(missing)?
            .clone();
        let mut function = pragma.arguments.first().ok_or_else(missing)?.clone();
        if pragma.name == "surface" {
            let text = Surface::new(&pragma, context.reader)?.stages(&Unit::new(&tokens)?)?;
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
        for block in &self.blocks {
            if block.language == Language::Glsl {
                return Err(block.place.refuses("GLSLPROGRAM"));
            }
            let lines = token::lines(&block.text, &block.place)?;
            written.extend(lines.iter().filter_map(|line| Pragma::read(line)));
        }
        let is_surface = written.iter().any(|pragma| pragma.name == "surface");
        let first_choice = keywords::choose(&written, &mut context.material)?;
        let mut result = self.expand(context, kind, is_surface, &first_choice)?;
        written.extend(result.1.iter().cloned());
        let choice = keywords::choose(&written, &mut context.material)?;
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

    fn expand(
        &self,
        context: &mut Context,
        kind: ShaderKind,
        is_surface: bool,
        keywords: &BTreeSet<String>,
    ) -> Outcome<(Vec<token::Token>, Vec<Pragma>)> {
        let mut preprocessor = Preprocessor::new(context.reader);
        let stage = if kind == ShaderKind::Vertex {
            "SHADER_STAGE_VERTEX"
        } else {
            "SHADER_STAGE_FRAGMENT"
        };
        let pass = match self.lights {
            Lights::Main => "UNITY_PASS_FORWARDBASE",
            Lights::Second => "UNITY_PASS_FORWARDADD",
            Lights::PerVertex => "UNITY_PASS_VERTEX",
        };
        for name in keywords.iter().map(String::as_str).chain([stage, pass]) {
            preprocessor.define(name, self.place)?;
        }
        preprocessor.include_built_in(
            if is_surface {
                "Surface.hlsl"
            } else {
                "Base.hlsl"
            },
            self.place,
        )?;
        for block in &self.blocks {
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
            light: usize::from(self.lights == Lights::Second),
        })
    }

    fn module(&self, context: &mut Context, stage: &Stage, main: &str) -> Outcome<Module> {
        let main = token::generated(main, &stage.pragma.place)?;
        let items = stage.unit.used_by(unit::mentions(&main));
        limits::check_growth(&items)?;
        let mut listing = Listing::default();
        for item in items {
            listing.item(item, &stage.unit, &mut context.material)?;
            if let Some((_, message)) = APPROXIMATIONS.iter().find(|(name, _)| **name == *item.name)
            {
                context.reader.warn(context.shader.file_says(*message));
            }
        }
        listing.finish(&main);
        let module = Module::read(glslang::compile(&listing, stage.kind, self.place)?);
        match module.optional_capability() {
            Some(number) => Err(self.place.refuses(format!(
                "SPIR-V capability {number}, which this program needs,"
            ))),
            None => Ok(module),
        }
    }
}
