//! Flat colour over the picture: silhouettes, and highlights where two solids intersect.
//!
//! Both borrow the outlines' stencil bit, so that a translucent colour blends once however many
//! triangles cover a pixel, and both clear it again.
//!
//! - A **silhouette** sets the bit where the object shows. Its hidden part is then what the object
//!   covers with the bit still clear.
//! - A **highlight** sets the bit where [`csg`] finds the two solids' intersection, and fills that.

use super::csg;
use super::painter::{Painter, painting};
use super::stage::Placed;
use crate::error::Result;
use crate::plan::{Draw, Label, Program, Rect, display_exact};
use crate::scene::{FlatSilhouette, Solid};
use crate::state::{Compare, RenderState, Stencil, StencilOp};

pub fn draw_silhouettes(painter: &mut Painter<'_>) {
    let distance = |placed: &Placed<'_>| {
        painter
            .sight
            .forward
            .dot(placed.bounds.center().extend(1.0))
    };
    let mut shapes: Vec<_> = painter
        .stage
        .objects
        .iter()
        .filter_map(|placed| Some((placed, placed.object.silhouette?)))
        .collect();
    shapes.sort_by(|a, b| distance(b.0).total_cmp(&distance(a.0)));
    for (placed, silhouette) in shapes {
        if let Some(rect) = painter.sight.rect_of(&placed.corners(), 1.0) {
            let bit = borrow_bit(painter, rect);
            draw_silhouette(painter, placed, silhouette, bit, rect);
            painter.fill_stencil("clear the mark", rect, Stencil::write(0, bit));
        }
    }
}

fn draw_silhouette(
    painter: &mut Painter<'_>,
    placed: &Placed<'_>,
    silhouette: FlatSilhouette,
    bit: u8,
    rect: Rect,
) {
    let sides = RenderState {
        cull: placed.object.material.passes[0].state.cull,
        ..RenderState::INERT
    };
    let once = Stencil::test(Compare::Equal, 0, bit).then(StencilOp::Invert, bit);
    let marking = RenderState {
        stencil: Stencil::write(bit, bit),
        ztest: Compare::LEqual,
        ..sides
    };
    let view = painter.view;
    let flat = |color, state| Draw {
        program: Program::Flat(display_exact(color)),
        ..placed.bare_draw(view, painting(color, state))
    };
    let shown = match silhouette.color {
        None => placed.bare_draw(view, marking),
        Some(color) if color.w >= 1.0 => flat(
            color,
            RenderState {
                zwrite: true,
                ..marking
            },
        ),
        Some(color) => flat(
            color,
            RenderState {
                stencil: once,
                ..marking
            },
        ),
    };
    painter
        .draw(Label::of(&placed.object.name, "silhouette"), shown)
        .within(rect);
    if let Some(color) = silhouette.hidden_color {
        painter
            .draw(
                Label::of(&placed.object.name, "hidden silhouette"),
                flat(
                    color,
                    RenderState {
                        stencil: once,
                        ..sides
                    },
                ),
            )
            .within(rect);
    }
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
