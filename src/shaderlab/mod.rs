//! Unity's `.shader` files, turned into render state and SPIR-V.

mod bindings;
mod enums;
mod fixed_function;
mod hlsl;
mod library;
mod masked;
mod material;
mod passes;
mod program;
#[cfg(test)]
mod program_tests;
mod render_state;
mod report;
mod saved;
mod spirv;
mod syntax;
#[cfg(test)]
mod tests;
mod uniforms;
mod universal;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec4;

#[cfg(test)]
pub use hlsl::LANGUAGE as COMPILER_LANGUAGE;
pub use program::{Dimension, Sampling, ShaderProgram, SlotKind, TextureSlot};
pub use saved::SavedMaterial;
pub use spirv::has_color_output;
pub use uniforms::{DrawInputs, Falloff, LightInput, MOST_LIGHTS, MaskInput, ShadowField};

use self::material::Material;
use self::report::{File, Place};
use crate::error::Result;
use crate::input::{Reader, Source};
use crate::mesh::Texture;
use crate::state::{ColorSpace, RenderState};

/// What a scene or the command line gives to a property.
#[derive(Clone, Debug)]
pub enum Value {
    Number(f32),
    Vector(Vec4),
    /// The name of an enum's value, such as `Equal`.
    Word(String),
    Texture(Arc<Texture>),
}

#[derive(Clone, Debug)]
pub struct Shader {
    pub queue: i32,
    /// The passes that belong to the colour pass, in order.
    pub passes: Vec<ShaderPass>,
    /// Every name that an override can affect.
    pub properties: Vec<String>,
    /// The declared numbers, vectors and colours, with the values that it was compiled with.
    pub settings: Vec<Setting>,
}

/// A property that a number or a colour picker can change.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub name: String,
    pub value: SettingValue,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SettingValue {
    Number(f32),
    Vector(Vec4),
    Color(Vec4),
}

#[derive(Clone, Debug)]
pub struct ShaderPass {
    pub name: String,
    pub state: RenderState,
    pub program: Arc<ShaderProgram>,
}

/// What every step of loading one shader needs.
struct Context<'a> {
    reader: &'a mut Reader,
    material: Material<'a>,
    /// The file that the user named, for warnings that have no line.
    shader: Place,
    passes_built: usize,
    color_space: ColorSpace,
}

/// Reads and compiles a shader. Overrides that it has no use for are ignored.
pub fn load(
    reader: &mut Reader,
    source: &Source,
    overrides: &BTreeMap<String, Value>,
    color_space: ColorSpace,
) -> Result<Shader> {
    let saved = SavedMaterial::default();
    load_for_material(
        reader,
        ShaderText::File(source),
        &saved,
        overrides,
        color_space,
    )
}

/// Where a shader's text comes from.
#[derive(Clone, Copy, Debug)]
pub enum ShaderText<'a> {
    File(&'a Source),
    /// A stand-in of ours, which messages call `built-in NAME`.
    BuiltIn {
        name: &'a str,
        text: &'a str,
    },
}

/// Compiles a shader as a material has set it up. The overrides win over the material, as a
/// script's values would.
pub fn load_for_material(
    reader: &mut Reader,
    text: ShaderText,
    saved: &SavedMaterial,
    overrides: &BTreeMap<String, Value>,
    color_space: ColorSpace,
) -> Result<Shader> {
    let file = syntax::parse(&match text {
        ShaderText::File(source) => File::read(reader, source)?,
        ShaderText::BuiltIn { name, text } => File::built_in(&format!("built-in {name}"), text),
    })?;
    let mut context = Context {
        reader,
        material: Material::new(saved, overrides),
        shader: file.place.clone(),
        passes_built: 0,
        color_space,
    };
    let built = passes::build(&mut context, &file, 0)?;
    Ok(Shader {
        queue: built.queue,
        passes: built.passes,
        settings: context.material.settings(),
        properties: context.material.into_names(),
    })
}

/// Reads a queue such as `Geometry+1`, `transparent - 10` or `2450`.
pub fn parse_queue(text: &str) -> Option<i32> {
    let text: String = text.split_whitespace().collect();
    if let Ok(number) = text.parse() {
        return Some(number);
    }
    let (name, offset) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let base: i32 = match name.to_ascii_lowercase().as_str() {
        "background" => 1000,
        "geometry" => 2000,
        "alphatest" => 2450,
        "geometrylast" => 2500,
        "transparent" => 3000,
        "overlay" => 4000,
        _ => return None,
    };
    match offset {
        "" => Some(base),
        _ => base.checked_add(offset.parse().ok()?),
    }
}
