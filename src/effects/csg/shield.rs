//! Keeps the operands' colours off mirrors and portals.
//!
//! A face that is cut away may have the very depth of another surface. Other surfaces are drawn later
//! and cover its colour, but the view in a mirror is already there.

use super::Candidate;
use crate::effects::bits::MARK;
use crate::effects::painter::{Painter, Role};
use crate::plan::Label;
use crate::state::{Compare, RenderState, Stencil};

/// Runs `shade`, with [`MARK`] flipped meanwhile on the openings that the candidates touch.
pub fn around(
    painter: &mut Painter<'_>,
    candidates: &[Candidate<'_>],
    shade: impl FnOnce(&mut Painter<'_>),
) {
    let unmarked = painter.stage.scene.clear_stencil & MARK;
    let mut marked = None;
    for opening in painter
        .stage
        .with_effects()
        .filter(|placed| placed.object.opening.is_some())
    {
        let reach = opening.bounds.grown(1e-4 * opening.bounds.radius());
        let touching = candidates
            .iter()
            .filter(|candidate| !candidate.operand.bounds.intersection(reach).is_empty());
        let Some(rect) = touching
            .map(|candidate| candidate.rect)
            .reduce(|a, b| a.union(b))
        else {
            continue;
        };
        let state = RenderState {
            stencil: Stencil::write(unmarked ^ MARK, MARK),
            ztest: Compare::Equal,
            ..RenderState::INERT
        };
        let draw = opening.bare_draw(painter.view, state);
        painter
            .draw(
                Label::of(&opening.object.name, "shield it from the operands"),
                draw,
            )
            .within(rect)
            .role(Role::ColorOnly);
        marked = Some(marked.map_or(rect, |marked| rect.union(marked)));
    }
    let before = painter.items.len();
    shade(painter);
    let Some(rect) = marked else { return };
    for draw in painter.items[before..]
        .iter_mut()
        .filter_map(|item| item.draw_mut())
    {
        draw.state.stencil = Stencil::test(Compare::Equal, unmarked, MARK);
    }
    painter
        .fill_stencil("clear the shield", rect, Stencil::write(unmarked, MARK))
        .role(Role::ColorOnly);
}
