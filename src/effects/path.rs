//! Filled paths, by stencil then cover.
//!
//! 1. A fan of triangles, one on each side of the path, is drawn with no colour and no depth test.
//!    Under the even-odd rule each inverts a bit. Under the non-zero rule those that turn
//!    counter-clockwise count up and the others down, which leaves the winding number.
//! 2. A quad over the path is drawn where the stencil is not 0, and the stencil is cleared.
//!
//! Nothing is triangulated, so concave and self-crossing contours and holes are all the same case.

use super::bits::MARK;
use super::cover::Covers;
use super::materials;
use super::painter::{Painter, Role};
use super::stage::Placed;
use crate::plan::{Clear, Draw, Label, ViewId};
use crate::scene::{FillRule, Technique};
use crate::state::{Compare, RenderState, Stencil, StencilOp};

/// Draws the opaque paths or the translucent ones, in file order. The opaque ones find the stencil at 0.
pub fn draw_all(painter: &mut Painter<'_>, opaque: bool) {
    let paths: Vec<_> = painter
        .stage
        .with_effects()
        .filter_map(|placed| match placed.object.technique {
            Technique::Path(rule) => Some((placed, rule, placed.plane()?)),
            _ => None,
        })
        .collect();
    let covers = Covers::new(
        paths
            .iter()
            .map(|&(placed, _, plane)| (plane, placed.bounds)),
    );
    for (placed, rule, plane) in paths {
        let is_due = materials::is_opaque(&placed.object.material.passes[0].state) == opaque;
        let Some(rect) = painter
            .sight
            .rect_of(&placed.corners(), 1.0)
            .filter(|_| is_due)
        else {
            continue;
        };
        if !opaque {
            painter.clear(
                "make room for the path",
                rect,
                Clear {
                    stencil: Some(0),
                    ..Clear::default()
                },
            );
        }
        let name = &placed.object.name;
        painter
            .draw(
                Label::of(name, "count the winding"),
                winding(placed, painter.view, rule, u8::MAX),
            )
            .within(rect)
            .role(Role::Repeatable);
        let cover = covers.draw(
            painter,
            placed,
            plane,
            None,
            Stencil::test(Compare::NotEqual, 0, u8::MAX),
        );
        painter
            .draw(Label::of(name, "cover it"), cover)
            .within(rect)
            .role(Role::Repeatable);
        painter
            .fill_stencil("clear the count", rect, Stencil::write(0, u8::MAX))
            .role(Role::Repeatable);
    }
}

/// Leaves the bits of `counter` other than 0 where the path covers.
pub fn winding(placed: &Placed<'_>, view: ViewId, rule: FillRule, counter: u8) -> Draw {
    let mut stencil = Stencil::OFF.then(StencilOp::Invert, MARK);
    if rule == FillRule::NonZero {
        stencil = Stencil::OFF.then(StencilOp::IncrWrap, counter);
        stencil.back.pass = StencilOp::DecrWrap;
    }
    placed.bare_draw(
        view,
        RenderState {
            stencil,
            ..RenderState::INERT
        },
    )
}
