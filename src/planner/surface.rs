//! One pass over an object's surface, whatever its shape. Stencil and depth are exactly what the pass says.
//!
//! A mesh is simply drawn. For the other shapes an effect finds the surface with the stencil buffer,
//! and has this pass draw there. A pass that cannot be drawn that way gets the boundary triangles.

use std::sync::Arc;

use glam::Vec4;

use super::encoder::Encoder;
use super::instance::MeshInstance;
use super::pending::{DepthRole, PendingStep, Receiver};
use super::posed::{PosedObject, PosedShape};
use super::shading;
use crate::error::Result;
use crate::mesh::Part;
use crate::plan::{Draw, Geometry, Label, Program, ViewId, display_exact};
use crate::scene::{Appearance, Material, Pass};
use crate::state::{Compare, Cull, RenderState};

#[derive(Clone, Copy)]
pub struct SurfacePass<'a> {
    pub object: &'a PosedObject<'a>,
    pub state: RenderState,
    /// Whether its fragments lie on the surface that the depth buffer holds afterwards.
    pub is_in_depth: bool,

    paint: Paint<'a>,
}

#[derive(Clone, Copy)]
enum Paint<'a> {
    /// A pass of a material, on the parts that have that material.
    Material(&'a Arc<Material>, usize),
    /// One colour or none, on all parts, with the purpose that labels it.
    Flat(Option<Vec4>, &'static str),
}

impl<'a> SurfacePass<'a> {
    pub fn of_material(
        object: &'a PosedObject<'a>,
        material: &'a Arc<Material>,
        index: usize,
    ) -> Self {
        let pass = &material.passes[index];
        let lies_on_earlier_pass = pass.keeps_shape()
            && matches!(pass.state.ztest, Compare::Equal | Compare::LEqual)
            && material.passes[..index].iter().any(fills_shape);
        Self {
            object,
            state: pass.state,
            is_in_depth: pass.state.is_opaque() || lies_on_earlier_pass,
            paint: Paint::Material(material, index),
        }
    }

    /// A pass in one colour, or in none, on the whole shape.
    pub fn flat(
        object: &'a PosedObject<'a>,
        purpose: &'static str,
        color: Option<Vec4>,
        state: RenderState,
    ) -> Self {
        let state = color.map_or(state, |color| state.painting(color));
        Self {
            object,
            state,
            is_in_depth: state.is_opaque(),
            paint: Paint::Flat(color, purpose),
        }
    }

    fn pass(&self) -> Option<&'a Pass> {
        match self.paint {
            Paint::Material(material, index) => Some(&material.passes[index]),
            Paint::Flat(..) => None,
        }
    }

    pub fn draw(&self, encoder: &mut Encoder<'_>) -> Result<()> {
        encoder.with_role(self.role(), |encoder| {
            if !self.needs_boundary() {
                return (encoder.effects.draw_surface)(encoder, self);
            }
            self.draw_boundary(encoder);
            Ok(())
        })
    }

    pub fn draw_boundary(&self, encoder: &mut Encoder<'_>) {
        for draw in self.boundary_draws(encoder.view) {
            self.add(encoder, self.label(""), draw);
        }
    }

    /// Passes that keep the shape must agree on their depth, so a material makes one choice for them all.
    fn needs_boundary(&self) -> bool {
        let has_own_coverage = |material: &Material, index: usize| {
            !material.passes[index].keeps_shape()
                || material
                    .passes
                    .iter()
                    .any(|pass| pass.keeps_shape() && pass.discards())
        };
        matches!(self.object.shape, PosedShape::Mesh(_))
            || (self.object.has_cutouts && matches!(self.object.shape, PosedShape::Csg(_)))
            || matches!(self.paint, Paint::Material(material, index) if has_own_coverage(material, index))
    }

    pub fn role(&self) -> DepthRole {
        DepthRole::of(&self.state)
    }

    /// `purpose` says what an effect does for the pass, and may be empty.
    pub fn label(&self, purpose: &'static str) -> Label {
        self.label_of(self.object.name(), purpose)
    }

    pub fn label_of(&self, subject: &Arc<str>, purpose: &'static str) -> Label {
        match self.paint {
            Paint::Material(material, index) => Label {
                pass: Some(material.passes[index].name.clone()).filter(|name| !name.is_empty()),
                ..Label::of(subject, purpose)
            },
            Paint::Flat(_, own) => Label {
                detail: purpose,
                ..Label::of(subject, own)
            },
        }
    }

    pub fn boundary_draws(&self, view: ViewId) -> Vec<Draw> {
        let appearance = |part| self.object.boundary_appearance(part);
        // A material's programs discard what is cut out, which is more exact than its contour.
        let triangles = match self.paint {
            Paint::Material(..) => self.object.whole_boundary(),
            Paint::Flat(..) => self.object.boundary(),
        };
        triangles.map_or(Vec::new(), |triangles| {
            self.draws(view, triangles, appearance)
        })
    }

    /// The draws of those parts of a mesh that this pass is for.
    pub fn draws<'b>(
        &self,
        view: ViewId,
        instance: &MeshInstance,
        appearance: impl Fn(usize) -> &'b Appearance,
    ) -> Vec<Draw> {
        let parts = instance.mesh.parts.iter().enumerate();
        joined(
            parts.filter_map(|(index, part)| {
                self.part_draw(view, instance, part, appearance(index))
            }),
        )
    }

    /// `None` if the pass is not for this part.
    pub fn part_draw(
        &self,
        view: ViewId,
        instance: &MeshInstance,
        part: &Part,
        appearance: &Appearance,
    ) -> Option<Draw> {
        let program = match self.paint {
            Paint::Material(material, _)
                if !Arc::ptr_eq(material, appearance.material_of(part)) =>
            {
                return None;
            }
            Paint::Material(material, index) => {
                shading::program(material, index, appearance, part, self.object.model)?
            }
            Paint::Flat(color, _) => color.map_or(Program::Nothing, |color| {
                Program::Flat(display_exact(color))
            }),
        };
        let geometry = Geometry::Mesh {
            mesh: instance.mesh.clone(),
            indices: part.indices.clone(),
            extrude: self.pass().map_or(0.0, |pass| pass.extrude),
        };
        let model = self
            .pass()
            .map_or(instance.model, |pass| instance.model * pass.transform);
        Some(Draw::new(view, model, geometry, program, self.state))
    }

    /// Adds one of its draws, with all that shadows need to know of it.
    pub fn add<'e>(
        &self,
        encoder: &'e mut Encoder<'_>,
        label: Label,
        draw: Draw,
    ) -> &'e mut PendingStep {
        let takes_shadows = draw.program.takes_shadows() && draw.state.color_mask.shows();
        let added = encoder.draw(label, draw);
        let Paint::Material(material, index) = self.paint else {
            return added;
        };
        let (object, pass) = (self.object, &material.passes[index]);
        added.receiver = takes_shadows.then(|| Receiver {
            bounds: object.bounds_in(pass),
            is_in_depth: self.is_in_depth,
        });
        added.hides_without_color = self.state.zwrite
            && !material.passes[index..]
                .iter()
                .any(|later| later.state.is_opaque());
        let fills_depth = self.state.zwrite
            && self.role() == DepthRole::Repeatable
            && fills_shape(pass)
            && !pass.discards()
            && !object.has_cutouts;
        added.fills_depth_with =
            (fills_depth && object.materials.len() == 1).then_some((object.index, self.state.cull));
        added
    }

    /// Whether it draws a face that looks toward the camera, or else one that looks away.
    pub fn shows(&self, faces_camera: bool) -> bool {
        self.state.cull
            != if faces_camera {
                Cull::Front
            } else {
                Cull::Back
            }
    }
}

fn fills_shape(pass: &Pass) -> bool {
    pass.state.is_opaque() && pass.keeps_shape()
}

/// Makes one draw of neighbouring parts of a mesh that look the same.
pub fn joined(parts: impl Iterator<Item = Draw>) -> Vec<Draw> {
    let mut draws: Vec<Draw> = Vec::new();
    for mut draw in parts.filter(|draw| draw.geometry.triangles() > 0) {
        let last = draws
            .last_mut()
            .filter(|last| last.program.shades_like(&draw.program));
        match (
            last.and_then(|last| last.geometry.indices_mut()),
            draw.geometry.indices_mut(),
        ) {
            (Some(earlier), Some(own)) if earlier.end == own.start => earlier.end = own.end,
            _ => draws.push(draw),
        }
    }
    draws
}
