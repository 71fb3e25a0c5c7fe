//! One step of a frame: its geometry, its program and its state.

use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Mat4, Vec2, Vec4};

use super::{Label, Rect, ScopeId, ViewId};
use crate::mesh::{Mesh, Texture};
use crate::shaderlab::ShaderProgram;
use crate::state::RenderState;

#[derive(Clone, Debug)]
pub struct Step {
    pub label: Label,
    pub scope: Option<ScopeId>,
    pub target: Target,
    /// The step touches no pixel outside it.
    pub scissor: Rect,
    pub action: Action,
}

/// What a step draws into. All but [`Self::Scratch`] share the frame's depth-stencil buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Picture,
    /// A layer of the image that tells lit programs which lights are blocked at each pixel.
    ShadowMask(u32),
    /// The picture, and beside it a layer of the shadow mask. There a surface that takes shadows
    /// leaves its colour without the lights that cast them, with alpha 1. Others leave alpha 0.
    Fork(u32),
    /// The picture, and beside it each surface's colour and normal, to be lit later.
    GBuffer,
    /// A floating-point image in which many lights add up without rounding.
    LightSum,
    /// A second depth-stencil buffer, with no colour, whose depth programs can read.
    Scratch,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "nearly every step is a draw")]
pub enum Action {
    Draw(Draw),
    Clear(Clear),
    /// Copies the frame's depth to [`Target::Scratch`].
    CopyDepth,
    /// Copies the picture to a layer of the shadow mask, which has the same format.
    CopyPicture {
        layer: u32,
    },
}

/// Overwrites the whole scissor, with no test and no mask.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clear {
    pub color: Option<Vec4>,
    pub depth: Option<f32>,
    pub stencil: Option<u8>,
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub view: ViewId,
    pub model: Affine3A,
    pub geometry: Geometry,
    pub program: Program,
    pub state: RenderState,
}

impl Step {
    /// Whether both draw one mesh in one way with a built-in program, and differ only in where they put it.
    pub fn repeats(&self, other: &Self) -> bool {
        let (Action::Draw(own), Action::Draw(theirs)) = (&self.action, &other.action) else {
            return false;
        };
        let same_triangles = match (&own.geometry, &theirs.geometry) {
            (
                Geometry::Mesh {
                    mesh,
                    indices,
                    extrude,
                },
                Geometry::Mesh {
                    mesh: their_mesh,
                    indices: their_indices,
                    extrude: their_extrude,
                },
            ) => {
                Arc::ptr_eq(mesh, their_mesh)
                    && (indices, extrude) == (their_indices, their_extrude)
            }
            _ => false,
        };
        let same_program = || match (&own.program, &theirs.program) {
            (Program::Nothing, Program::Nothing) => true,
            (Program::Surface(own), Program::Surface(theirs)) => own.looks_like(theirs),
            _ => false,
        };
        let is_mirrored = |draw: &Draw| draw.model.matrix3.determinant() < 0.0;
        same_triangles
            && same_program()
            && (self.scope, self.target, self.scissor) == (other.scope, other.target, other.scissor)
            && (own.view, &own.state, is_mirrored(own))
                == (theirs.view, &theirs.state, is_mirrored(theirs))
    }
}

#[derive(Clone, Debug)]
pub enum Geometry {
    /// Some of a mesh's indices, with each vertex moved along its normal by `extrude`.
    Mesh {
        mesh: Arc<Mesh>,
        indices: Range<u32>,
        extrude: f32,
    },
    /// Some of the plan's indices, which name the mesh's vertices.
    Picked {
        mesh: Arc<Mesh>,
        indices: Range<u32>,
    },
    /// Some of the plan's indices. Index `2i` is the mesh's welded position `i`, and `2i + 1` is that
    /// position taken to the world and then through `far_end`.
    Volume {
        mesh: Arc<Mesh>,
        indices: Range<u32>,
        far_end: Mat4,
    },
    /// Some of the plan's points, in threes, as homogeneous world positions.
    Triangles { points: Range<u32> },
    /// Covers the scissor, at a value of the depth buffer.
    Screen { depth: f32 },
    /// Pairs of the plan's points as (pixel x, pixel y, depth), each covering the pixels within
    /// `radius` of the line between them. Takes [`Program::Flat`].
    Strokes { points: Range<u32>, radius: f32 },
}

impl Geometry {
    pub fn whole(mesh: &Arc<Mesh>) -> Self {
        Self::Mesh {
            mesh: mesh.clone(),
            indices: 0..mesh.indices.len() as u32,
            extrude: 0.0,
        }
    }

    /// The mesh whose own vertices it draws, and how far they are extruded.
    pub fn surface(&self) -> Option<(&Mesh, f32)> {
        match self {
            Self::Mesh { mesh, extrude, .. } => Some((mesh, *extrude)),
            Self::Picked { mesh, .. } => Some((mesh, 0.0)),
            _ => None,
        }
    }

    pub fn is_in_world(&self) -> bool {
        !matches!(self, Self::Screen { .. } | Self::Strokes { .. })
    }

    pub fn triangles(&self) -> usize {
        match self {
            Self::Mesh { indices, .. }
            | Self::Picked { indices, .. }
            | Self::Volume { indices, .. } => indices.len() / 3,
            Self::Triangles { points } => points.len() / 3,
            Self::Screen { .. } => 1,
            Self::Strokes { points, .. } => points.len(),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Program {
    /// No fragment shader: depth and stencil only.
    Nothing,
    Flat(Vec4),
    /// Takes [`Geometry::Mesh`] or [`Geometry::Picked`].
    Surface(Surface),
    /// The light that dust scatters along each pixel's ray, as far as the scratch depth.
    Beam(BeamShading),
    /// One light on the surfaces in the G-buffer, whose depth is the scratch depth.
    DeferredLight {
        light: u32,
        shadowed: bool,
    },
    /// The colour in [`Target::LightSum`].
    LightSum,
    /// Discards the fragments that are not at the scratch depth.
    ScratchDepth,
    /// The picture that [`Action::CopyPicture`] or [`Target::Fork`] kept, with this alpha or its own.
    KeptPicture {
        layer: u32,
        alpha: Option<f32>,
    },
    /// Discards the pixels where the pattern, which runs from 0 to 1, is not below the threshold.
    Threshold {
        pattern: Pattern,
        threshold: f32,
    },
    /// A user's ShaderLab pass. Takes [`Geometry::Mesh`].
    Shader(Arc<ShaderProgram>),
}

impl Program {
    pub fn ignore_shadows(&mut self) {
        match self {
            Self::Surface(surface) if surface.lighting == Lighting::Shadowed => {
                surface.lighting = Lighting::Unshadowed
            }
            Self::DeferredLight { shadowed, .. } => *shadowed = false,
            _ => {}
        }
    }
}

#[derive(Clone, Debug)]
pub struct Surface {
    pub color: Vec4,
    pub texture: Option<Arc<Texture>>,
    pub texture_scale: f32,
    pub gloss: f32,
    /// Scales the result, for a surface that shares its pixel with a reflection.
    pub weight: f32,
    /// Its light layer as one bit, or 0.
    pub layer: u8,
    pub lighting: Lighting,
}

impl Surface {
    fn looks_like(&self, other: &Self) -> bool {
        let key = |&Self {
                       color,
                       ref texture,
                       texture_scale,
                       gloss,
                       weight,
                       layer,
                       lighting,
                   }: &Self| {
            (
                color,
                texture.as_ref().map(Arc::as_ptr),
                texture_scale,
                gloss,
                weight,
                layer,
                lighting,
            )
        };
        key(self) == key(other)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lighting {
    Unlit,
    /// The ambient light and every light, none of them shadowed.
    Unshadowed,
    /// The ambient light, and every light as far as the shadow mask lets it through.
    Shadowed,
    Ambient,
    /// The ambient light, and what [`Program::DeferredLight`] needs. Takes [`Target::GBuffer`].
    Deferred,
    /// One of the view's lights alone.
    Only(u32),
}

/// A value for each pixel of the picture.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// 0 where the image, stretched over the picture, is white and opaque; 1 where it is black or clear.
    Darkness(Arc<Texture>),
    /// Evenly random, in square cells of this many pixels.
    Noise { cell: f32 },
    /// Rises across the picture in this direction, with +Y down.
    Ramp { direction: Vec2 },
    /// Rises from the centre to the corners.
    Radial,
}

#[derive(Clone, Copy, Debug)]
pub struct BeamShading {
    /// One of the view's lights, a spot.
    pub light: u32,
    pub density: f32,
    /// How far from the light the beam reaches.
    pub length: f32,
    /// The distances in front of the camera between which it lies, cut into `slices` even slabs.
    pub depths: [f32; 2],
    pub slices: u32,
    /// The first of the mask layers whose bits say, nearest first, which slices are in shadow.
    pub first_layer: Option<u32>,
}
