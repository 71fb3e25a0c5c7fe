//! Materials: a queue, and passes.

use std::sync::Arc;

use glam::{Affine3A, Vec4};

use crate::mesh::Texture;
use crate::shaderlab::{Shader, ShaderProgram};
use crate::state::RenderState;

#[derive(Clone, Debug)]
pub struct Material {
    /// Empty for the material that an object makes from its own keys.
    pub name: Arc<str>,
    pub queue: i32,
    /// At least one.
    pub passes: Vec<Pass>,
}

impl Material {
    pub const GEOMETRY_QUEUE: i32 = 2000;
    /// Objects up to this queue draw front to back, and later ones back to front.
    pub const LAST_OPAQUE_QUEUE: i32 = 2500;
    pub const TRANSPARENT_QUEUE: i32 = 3000;

    pub fn from_shader(name: &str, shader: &Shader) -> Self {
        let passes = shader.passes.iter().map(|pass| {
            Pass::plain(
                &pass.name,
                Program::Shader(pass.program.clone()),
                pass.state,
            )
        });
        Self {
            name: name.into(),
            queue: shader.queue,
            passes: passes.collect(),
        }
    }

    /// Whether some pass writes red, green or blue.
    pub fn writes_color(&self) -> bool {
        self.passes.iter().any(|pass| pass.state.color_mask.shows())
    }
}

#[derive(Clone, Debug)]
pub struct Pass {
    /// As the plan shows it, such as `rim` or `pass 2`; empty for an object's own single pass.
    pub name: Arc<str>,
    pub program: Program,
    /// What it leaves unset comes from the object, and then from the mesh's MTL material.
    pub look: Look,
    pub state: RenderState,
    /// Moves each vertex this far along its normal, in the mesh's units.
    pub extrude: f32,
    /// Scales and moves the mesh in its own space, after extrusion.
    pub transform: Affine3A,
}

impl Pass {
    /// Leaves the look and the shape to the object.
    pub fn plain(name: &str, program: Program, state: RenderState) -> Self {
        Self {
            name: name.into(),
            program,
            look: Look::default(),
            state,
            extrude: 0.0,
            transform: Affine3A::IDENTITY,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Program {
    Lit,
    Unlit,
    /// One pass of a ShaderLab shader.
    Shader(Arc<ShaderProgram>),
}

#[derive(Clone, Debug, Default)]
pub struct Look {
    pub color: Option<Vec4>,
    pub texture: Option<Arc<Texture>>,
    /// How often the texture repeats across the mesh's coordinates.
    pub texture_scale: Option<f32>,
    /// The strength and tightness of highlights, from 0 (matt) to 1.
    pub gloss: Option<f32>,
}
