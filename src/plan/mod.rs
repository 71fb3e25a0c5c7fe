//! The plan: the steps of one frame, as plain data. Effects write it and the backend runs it.

mod describe;
mod label;
mod rect;
mod step;
mod surface_material;

use std::ops::Range;

use glam::{Mat4, Vec3, Vec4};

pub(crate) use label::{Label, Scope, ScopeId};
pub(crate) use rect::Rect;
pub use rect::Size;
pub(crate) use step::{
    Action, BeamShading, Clear, Draw, Geometry, HatchShading, Lighting, Pattern, Program,
    RenderTarget, ShadowMask, Step, SurfaceShading,
};
pub(crate) use surface_material::SurfaceMaterial;

use crate::error::Diagnostic;
use crate::mesh::winding_triangles;
use crate::state::ColorSpace;

/// The ordered, labelled steps that draw one frame of a scene.
///
/// `Display` lists them for people and `Serialize` for programs, as the `plan` command does.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) size: Size,
    pub(crate) time: f64,
    /// Its colours are display values in either space, and the backend decodes them.
    pub(crate) color_space: ColorSpace,
    /// The frame starts with this colour, the farthest depth, and `clear_stencil`.
    pub(crate) background: Vec3,
    pub(crate) clear_stencil: u8,
    /// Each scene in the picture has one.
    pub(crate) illuminations: Vec<Illumination>,
    /// How many layers [`RenderTarget::ShadowMask`] has.
    pub(crate) mask_layers: u32,
    pub(crate) views: Vec<View>,
    pub(crate) scopes: Vec<Scope>,
    pub(crate) steps: Vec<Step>,
    /// These are the indices of the frame's shadow volumes and picked triangles.
    pub(crate) indices: Vec<u32>,
    /// Each is a position, and in w how far it has gone toward a shadow volume's far end.
    pub(crate) vertices: Vec<Vec4>,
    /// These are the corners of geometry that belongs to no mesh.
    pub(crate) points: Vec<Vec4>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Plan {
    /// A frame that is only its background.
    pub(crate) fn new(size: Size, time: f64, background: Vec3, clear_stencil: u8) -> Self {
        Self {
            size,
            time,
            color_space: ColorSpace::Gamma,
            background,
            clear_stencil,
            illuminations: Vec::new(),
            mask_layers: 0,
            views: Vec::new(),
            scopes: Vec::new(),
            steps: Vec::new(),
            indices: Vec::new(),
            vertices: Vec::new(),
            points: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The number of steps.
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Whether the frame is only its background.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Keeps the first `steps` steps, to see the frame as it stands after them.
    pub fn truncate(&mut self, steps: usize) {
        self.steps.truncate(steps);
    }

    /// What this frame leaves out, such as mirrors beyond the budget of views.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn add_view(&mut self, view: View) -> ViewId {
        self.views.push(view);
        ViewId(self.views.len() as u32 - 1)
    }

    pub(crate) fn add_indices(&mut self, indices: &[u32]) -> Range<u32> {
        let start = self.indices.len() as u32;
        self.indices.extend_from_slice(indices);
        start..self.indices.len() as u32
    }

    /// Adds vertices for [`Geometry::Placed`], and returns the number of the first.
    pub(crate) fn place(&mut self, positions: impl Iterator<Item = Vec3>) -> u32 {
        let first = self.vertices.len() as u32;
        self.vertices
            .extend(positions.map(|position| position.extend(0.0)));
        first
    }

    /// Places polygons, and returns the indices of their [`winding_triangles`].
    pub(crate) fn place_polygons(
        &mut self,
        polygons: &[Vec<Vec3>],
        project: impl Fn(Vec3) -> Vec3,
    ) -> Vec<u32> {
        winding_triangles(
            polygons,
            self.place(polygons.iter().flatten().copied()),
            project,
        )
    }

    /// A step that gives the scratch buffer stencil 0 and depth 1, if the plan uses it. Effects leave
    /// the pixels that they do not need undefined, and the inspector shows those too.
    pub(crate) fn scratch_clear(&self, scissor: Rect) -> Option<Step> {
        let clear = Clear {
            color: None,
            depth: Some(1.0),
            stencil: Some(0),
        };
        let target = RenderTarget::Scratch;
        self.steps
            .iter()
            .any(|step| step.target.has_scratch_buffer())
            .then(|| Step {
                label: "clear the scratch buffer".into(),
                scope: None,
                target,
                scissor,
                action: Action::Clear(clear),
            })
    }

    /// The space of what is written to a target. What holds no picture takes its values as they are.
    pub(crate) fn color_space_of(&self, target: RenderTarget) -> ColorSpace {
        match target {
            RenderTarget::Picture | RenderTarget::GBuffer | RenderTarget::Scratch => {
                self.color_space
            }
            RenderTarget::ShadowMask(_) | RenderTarget::ScratchMask(_) | RenderTarget::LightSum => {
                ColorSpace::Gamma
            }
        }
    }

    pub(crate) fn view(&self, id: ViewId) -> &View {
        &self.views[id.0 as usize]
    }

    pub(crate) fn illumination(&self, view: ViewId) -> &Illumination {
        &self.illuminations[self.view(view).illumination]
    }

    pub(crate) fn lights(&self, view: ViewId) -> &[Light] {
        &self.illumination(view).lights
    }

    pub(crate) fn flips_winding(&self, draw: &Draw) -> bool {
        self.view(draw.view).flips_winding(draw)
    }
}

/// Drivers may round a colour to either neighbouring byte. One that is already a byte is safe.
pub(crate) fn display_exact(color: Vec4) -> Vec4 {
    ((color.truncate() * 255.0).round() / 255.0).extend(color.w)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ViewId(pub u32);

/// How the world reaches the screen. Clip space has +Y up, and depth from 0 (near) to 1 (far).
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub world_to_view: Mat4,
    pub projection: Mat4,
    /// The camera's position (w = 1), or the direction toward an orthographic camera (w = 0).
    pub eye: Vec4,
    pub near: f32,
    pub far: Option<f32>,
    /// World-space planes; only what is on the positive side of both is drawn.
    pub clip_planes: [Vec4; 2],
    /// Whether it is seen in an odd number of mirrors. A left-handed camera counts as one.
    pub mirrored: bool,
    /// The depth value of the near plane; nested views keep the values below it for themselves.
    pub nearest_depth: f32,
    /// Which of the plan's illuminations lights it.
    pub illumination: usize,
}

impl View {
    /// A clip plane that keeps everything.
    pub const NO_CLIP: Vec4 = Vec4::W;

    pub fn world_to_clip(&self) -> Mat4 {
        self.projection * self.world_to_view
    }

    /// Whether it and a draw's own transform turn counter-clockwise faces clockwise.
    pub fn flips_winding(&self, draw: &Draw) -> bool {
        draw.geometry.is_in_world()
            && self.mirrored ^ (draw.model.matrix3.determinant() < 0.0) ^ draw.inside_out
    }

    pub fn is_orthographic(&self) -> bool {
        self.eye.w == 0.0
    }
}

/// All the light of one scene.
#[derive(Clone, Debug)]
pub(crate) struct Illumination {
    pub ambient: Vec3,
    pub ambient_below: Vec3,
    pub lights: Vec<Light>,
    pub falloff: crate::shaderlab::Falloff,
}

/// A light at the frame's time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Light {
    /// Its position (w = 1), or the direction toward it (w = 0).
    pub position: Vec4,
    pub color: Vec3,
    pub range: Option<f32>,
    pub spot: Option<Spot>,
    pub shadow: Option<MaskField>,
    /// The light layers that it passes by, a bit each.
    pub ignored_layers: u8,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub axis: Vec3,
    pub cos_outer: f32,
    pub cos_inner: f32,
}

/// The bits of the shadow mask that count how many of a light's samples are blocked at a pixel.
///
/// A layer of the mask is 32 bits, red lowest. A field never spans two channels, so adding
/// [`Self::unit`] by blending adds one to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MaskField {
    /// The layer is counted from the first of a draw's [`ShadowMask`].
    pub layer: u32,
    pub shift: u32,
    pub samples: u32,
}

impl MaskField {
    pub fn bits(self) -> u32 {
        u32::BITS - self.samples.leading_zeros()
    }

    pub fn unit(self) -> Vec4 {
        Vec4::from((1u32 << self.shift).to_le_bytes().map(f32::from)) / 255.0
    }
}
