//! One step of a frame: its geometry, its program and its state.

use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Mat4, Vec2, Vec3, Vec4};

use super::{Label, Rect, ScopeId, SurfaceMaterial, ViewId};
use crate::mesh::{Cutout, Mesh, Texture};
use crate::shaderlab::ShaderProgram;
use crate::state::{ColorMask, Compare, RenderState, Stencil};

#[derive(Clone, Debug)]
pub struct Step {
    pub label: Label,
    pub scope: Option<ScopeId>,
    pub target: RenderTarget,
    /// The step touches no pixel outside it.
    pub scissor: Rect,
    pub action: Action,
}

impl Step {
    pub fn draw(&self) -> Option<&Draw> {
        match &self.action {
            Action::Draw(draw) => Some(draw),
            _ => None,
        }
    }
}

/// What a step draws into: colour images, and the frame's depth-stencil buffer or the scratch one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RenderTarget {
    Picture,
    /// A layer of the image that tells lit programs which lights are blocked at each pixel.
    ShadowMask(u32),
    /// The picture, and beside it each surface's colour and normal, to be lit later.
    GBuffer,
    /// A floating-point image in which many lights add up without rounding.
    LightSum,
    /// The scratch buffer, whose depth programs can read. Steps leave the picture alone here.
    Scratch,
    /// A layer of the shadow mask, with the scratch buffer.
    ScratchMask(u32),
}

impl RenderTarget {
    pub fn has_scratch_buffer(self) -> bool {
        matches!(self, Self::Scratch | Self::ScratchMask(_))
    }
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "nearly every step is a draw")]
pub enum Action {
    Draw(Draw),
    Clear(Clear),
    /// Copies the frame's depth to [`RenderTarget::Scratch`].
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

impl Clear {
    pub(crate) const STENCIL: Self = Self {
        color: None,
        depth: None,
        stencil: Some(0),
    };
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub view: ViewId,
    pub model: Affine3A,
    pub geometry: Geometry,
    pub program: Program,
    pub state: RenderState,
    /// Whether fronts and backs change places and normals are reversed, as on a face that CSG cuts.
    pub inside_out: bool,
    /// Whether fragments are discarded unless they lie at the scratch depth.
    pub at_scratch_depth: bool,
    /// Without it, the program takes no shadows.
    pub shadow_mask: Option<ShadowMask>,
    /// If the planner has picked the triangles in sight, it picked them from these of the mesh's indices.
    pub culled_from: Option<[u32; 2]>,
}

/// The layers of the mask image that hold a draw's shadows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShadowMask {
    pub first_layer: u32,
    /// So many surfaces lie over each other, each with its own layers. If there are several, the
    /// last layer of each holds its depth, by which a fragment finds its own.
    pub surfaces: u32,
    /// Each surface has this many layers.
    pub stride: u32,
}

impl Draw {
    pub fn new(
        view: ViewId,
        model: Affine3A,
        geometry: Geometry,
        program: Program,
        state: RenderState,
    ) -> Self {
        Self {
            view,
            model,
            geometry,
            program,
            state,
            inside_out: false,
            at_scratch_depth: false,
            shadow_mask: None,
            culled_from: None,
        }
    }

    /// The same fragments at the same depths, with no colour. A program stays if it has a say in those.
    pub fn without_color(&self) -> Self {
        let shapes_coverage = matches!(
            self.program,
            Program::Shader { .. } | Program::Threshold { .. }
        ) || matches!(self.geometry, Geometry::Strokes { .. })
            || self.state.alpha_to_coverage;
        Self {
            program: match &self.program {
                program if shapes_coverage => program.clone(),
                Program::Surface(surface) => {
                    Program::coverage(surface.cutout(), surface.texture_scale)
                }
                _ => Program::Nothing,
            },
            state: RenderState {
                color_mask: ColorMask::NONE,
                blend: None,
                ..self.state
            },
            shadow_mask: None,
            geometry: self.geometry.clone(),
            ..*self
        }
    }

    /// All its triangles at their own depths, with no colour, under other tests.
    pub fn retested(&self, stencil: Stencil, ztest: Compare, zwrite: bool) -> Self {
        let mut draw = self.without_color();
        (draw.state.stencil, draw.state.ztest, draw.state.zwrite) = (stencil, ztest, zwrite);
        draw.at_scratch_depth = false;
        draw
    }

    /// The same, with the triangles that the planner has culled.
    pub fn unculled(&self) -> Self {
        let mut draw = Self {
            culled_from: None,
            ..self.clone()
        };
        if let (Geometry::Picked { mesh, .. }, Some([start, end])) =
            (&self.geometry, self.culled_from)
        {
            draw.geometry = Geometry::Mesh {
                mesh: mesh.clone(),
                indices: start..end,
                extrude: 0.0,
            };
        }
        draw
    }

    /// Whether its program reads the scratch depth.
    pub fn reads_scratch(&self) -> bool {
        use Program::{Beam, DeferredLight, Outline, PackedScratchDepth};
        self.at_scratch_depth
            || matches!(
                self.program,
                Beam(_) | DeferredLight { .. } | Outline(_) | PackedScratchDepth
            )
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
    /// Some of the plan's indices, which name its vertices. `far_end` takes a point of the
    /// mesh, in the world, to the far end of its ray.
    Volume {
        mesh: Arc<Mesh>,
        indices: Range<u32>,
        far_end: Mat4,
    },
    /// Some of the plan's indices, which name its vertices. They stand for parts of meshes, and take no program.
    Placed { indices: Range<u32> },
    /// Some of the plan's points, in threes, as homogeneous world positions.
    Triangles { points: Range<u32> },
    /// Covers the scissor, at a value of the depth buffer.
    Screen { depth: f32 },
    /// Pairs of the plan's points as (pixel x, pixel y, depth), each covering the pixels within
    /// `radius` of the line between them. It takes [`Program::Flat`] or [`Program::Outline`].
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

    /// The indices that it draws, if it has any.
    pub fn indices_mut(&mut self) -> Option<&mut Range<u32>> {
        match self {
            Self::Mesh { indices, .. }
            | Self::Picked { indices, .. }
            | Self::Volume { indices, .. }
            | Self::Placed { indices } => Some(indices),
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
            | Self::Volume { indices, .. }
            | Self::Placed { indices } => indices.len() / 3,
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
    /// One colour on [`Geometry::Strokes`], where the scratch depth leaves their edges in sight.
    Outline(Vec4),
    /// The built-in lit or unlit program. It takes [`Geometry::Mesh`] or [`Geometry::Picked`].
    Surface(SurfaceShading),
    /// The light that dust scatters along each pixel's ray, as far as the scratch depth.
    Beam(BeamShading),
    /// One light on the surfaces in the G-buffer, whose depth is the scratch depth.
    DeferredLight {
        light: u32,
    },
    /// The colour in [`RenderTarget::LightSum`].
    LightSum,
    /// The bits of the scratch depth, as a colour.
    PackedScratchDepth,
    /// The picture that [`Action::CopyPicture`] kept, times a tint, and with the tint's alpha.
    KeptPicture {
        layer: u32,
        tint: Vec4,
    },
    /// Discards the pixels where the pattern, which runs from 0 to 1, is not below the threshold.
    Threshold {
        pattern: Pattern,
        threshold: f32,
    },
    /// Parallel lines on a plane, as the alpha of an ink.
    Hatch(HatchShading),
    /// A user's ShaderLab pass. It takes a mesh, whose vertices it sees in its object's space.
    Shader {
        program: Arc<ShaderProgram>,
        object_to_world: Affine3A,
        /// The lights that ignore this layer are black to it.
        light_layer: u8,
    },
}

impl Program {
    /// A program for a draw with no colour, which leaves out what a cut-out does.
    pub fn coverage(cutout: Option<&Cutout>, texture_scale: f32) -> Self {
        cutout.map_or(Self::Nothing, |cutout| {
            Self::Surface(SurfaceShading {
                color: Vec4::ONE,
                texture: None,
                texture_scale,
                gloss: 0.0,
                material: Some(Arc::new(SurfaceMaterial {
                    cutout: Some(cutout.clone()),
                    ..SurfaceMaterial::default()
                })),
                weight: 1.0,
                light_layer: 0,
                lighting: Lighting::Unlit,
            })
        })
    }

    pub fn cuts_out(&self) -> bool {
        matches!(self, Self::Surface(surface) if surface.cutout().is_some())
    }

    pub fn takes_shadows(&self) -> bool {
        match self {
            Self::Surface(surface) => surface.lighting != Lighting::Unlit,
            Self::Shader { program, .. } => program.takes_shadows,
            _ => false,
        }
    }

    /// Whether two parts of one mesh would look the same under both.
    pub fn shades_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nothing, Self::Nothing) => true,
            (Self::Flat(own), Self::Flat(theirs)) => own == theirs,
            (Self::Surface(own), Self::Surface(theirs)) => own.key() == theirs.key(),
            (
                Self::Shader {
                    program: own,
                    light_layer: own_layer,
                    ..
                },
                Self::Shader {
                    program: theirs,
                    light_layer,
                    ..
                },
            ) => Arc::ptr_eq(own, theirs) && own_layer == light_layer,
            _ => false,
        }
    }
}

/// The inputs of the built-in lit and unlit programs.
#[derive(Clone, Debug)]
pub struct SurfaceShading {
    pub color: Vec4,
    pub texture: Option<Arc<Texture>>,
    pub texture_scale: f32,
    pub gloss: f32,
    /// `None` stands for the default.
    pub material: Option<Arc<SurfaceMaterial>>,
    /// The result is scaled by this, for a surface that shares its pixel with a reflection.
    /// Below 1, it is the result's alpha too.
    pub weight: f32,
    /// The light layer is one bit, or 0 for none.
    pub light_layer: u8,
    pub lighting: Lighting,
}

impl SurfaceShading {
    pub fn cutout(&self) -> Option<&Cutout> {
        self.material.as_ref()?.cutout.as_ref()
    }

    fn key(&self) -> impl PartialEq {
        let Self {
            color,
            ref texture,
            texture_scale,
            gloss,
            ref material,
            weight,
            light_layer,
            lighting,
        } = *self;
        (
            color,
            texture.as_ref().map(Arc::as_ptr),
            texture_scale,
            gloss,
            material,
            weight,
            light_layer,
            lighting,
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lighting {
    Unlit,
    /// The ambient light and every light.
    Full,
    Ambient,
    /// The ambient light, and what [`Program::DeferredLight`] needs. It takes [`RenderTarget::GBuffer`].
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
pub struct HatchShading {
    pub ink: Vec4,
    /// Their products with (pixel x, pixel y, 1) have a ratio that is whole on each line.
    pub numerator: Vec3,
    pub denominator: Vec3,
    /// The lines are thinned out or doubled to stay about this many pixels apart.
    pub spacing: f32,
    /// A line is this many pixels wide.
    pub width: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct BeamShading {
    /// This is the number of a spotlight in the view.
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
