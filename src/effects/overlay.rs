//! Flat colour over the picture: silhouettes, and highlights where two solids intersect.
//!
//! Both borrow the outlines' stencil bit, so that a translucent colour blends once however many
//! triangles cover a pixel, and both clear it again.
//!
//! - A **silhouette** sets the bit where the object shows. Its hidden part is then what the object
//!   covers with the bit still clear.
//! - A **highlight** sets the bit where [`csg`] finds the two solids' intersection, and fills that.

use glam::Vec4;

use super::csg;
use super::painter::{Painter, painting};
use super::stage::Placed;
use crate::error::Result;
use crate::plan::{Label, Program, Rect, display_exact};
use crate::scene::{FlatSilhouette, Solid};
use crate::state::{Compare, RenderState, Stencil, StencilOp};

pub fn draw_silhouettes(painter: &mut Painter<'_>) {
    let distance = |placed: &Placed<'_>| painter.sight.distance_of(placed.bounds);
    let mut shapes: Vec<_> = painter
        .stage
        .with_effects()
        .filter_map(|placed| Some((placed, placed.object.silhouette?)))
        .collect();
    shapes.sort_by(|a, b| distance(b.0).total_cmp(&distance(a.0)));
    // The opaque ones go first, since they hide each other as any surface does.
    for &(placed, silhouette) in &shapes {
        if let Some(color) = silhouette.color.filter(|color| color.w >= 1.0) {
            let state = RenderState {
                ztest: Compare::LEqual,
                zwrite: true,
                ..RenderState::INERT
            };
            draw_shape(painter, placed, "flat silhouette", Some(color), state);
        }
    }
    for (placed, silhouette) in shapes {
        let tint = silhouette.color.filter(|color| color.w < 1.0);
        if tint.or(silhouette.hidden_color).is_some() {
            draw_marked(
                painter,
                placed,
                FlatSilhouette {
                    color: tint,
                    ..silhouette
                },
            );
        }
    }
}

fn draw_marked(painter: &mut Painter<'_>, placed: &Placed<'_>, silhouette: FlatSilhouette) {
    let Some(rect) = painter.sight.rect_of(&placed.corners(), 1.0) else {
        return;
    };
    let bit = borrow_bit(painter, rect);
    let once = RenderState {
        stencil: Stencil::test(Compare::Equal, 0, bit).then(StencilOp::Invert, bit),
        ..RenderState::INERT
    };
    let in_sight = RenderState {
        ztest: Compare::LEqual,
        ..once
    };
    draw_shape(painter, placed, "silhouette", silhouette.color, in_sight);
    if silhouette.hidden_color.is_some() {
        draw_shape(
            painter,
            placed,
            "hidden silhouette",
            silhouette.hidden_color,
            once,
        );
    }
    painter.fill_stencil("clear the mark", rect, Stencil::write(0, bit));
}

/// The sides of the object that its material draws, in one colour or none.
fn draw_shape(
    painter: &mut Painter<'_>,
    placed: &Placed<'_>,
    purpose: &'static str,
    color: Option<Vec4>,
    state: RenderState,
) {
    let Some(rect) = painter.sight.rect_of(&placed.corners(), 1.0) else {
        return;
    };
    let cull = placed.object.material.passes[0].state.cull;
    let mut draw = placed.bare_draw(painter.view, RenderState { cull, ..state });
    if let Some(color) = color {
        (draw.program, draw.state) = (
            Program::Flat(display_exact(color)),
            painting(color, draw.state),
        );
    }
    painter
        .draw(Label::of(&placed.object.name, purpose), draw)
        .within(rect);
}

pub fn draw_highlights(painter: &mut Painter<'_>) -> Result<()> {
    let scene = painter.stage.scene;
    for highlight in &scene.highlights {
        let [first, second] = highlight.objects.map(|index| &scene.objects[index].name);
        painter.group(
            &format!("where {first} meets {second}"),
            |painter| -> Result<()> {
                let bit = borrow_bit(painter, painter.sight.scissor);
                let shared = Solid::Intersection(highlight.objects.map(Solid::Object).to_vec());
                if let Some(rect) = csg::mark(painter, &shared, Stencil::write(bit, bit))? {
                    let stencil =
                        Stencil::test(Compare::Equal, bit, bit).then(StencilOp::Zero, bit);
                    let state = painting(
                        highlight.color,
                        RenderState {
                            stencil,
                            ..RenderState::INERT
                        },
                    );
                    painter.fill(
                        "colour the marked pixels",
                        rect,
                        Program::Flat(display_exact(highlight.color)),
                        state,
                    );
                }
                Ok(())
            },
        )?;
    }
    Ok(())
}

fn borrow_bit(painter: &mut Painter<'_>, rect: Rect) -> u8 {
    let (bit, is_free) = painter.stage.material_use.outline_bit();
    if !is_free {
        painter.fill_stencil(
            "take a bit from the materials",
            rect,
            Stencil::write(0, bit),
        );
    }
    bit
}
