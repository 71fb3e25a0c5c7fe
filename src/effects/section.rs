//! Cross-sections: solids cut by a plane, with the cut capped.
//!
//! 1. The solid is drawn, clipped at the plane.
//! 2. All its kept faces, with no depth test, invert [`MARK`]. A ray that crosses the plane inside the
//!    solid meets an odd number of them, however many cavities it goes through.
//! 3. A quad on the plane is drawn where the mark is set, and the mark is cleared.
//!
//! Smaller solids are capped later, so one that lies inside another shows in the other's cap.

use super::bits::MARK;
use super::cover::Covers;
use super::materials;
use super::painter::{Painter, Role};
use super::stage::{Placed, transform_plane};
use crate::plan::Label;
use crate::scene::Technique;
use crate::state::{Compare, RenderState, Stencil, StencilOp};

pub fn draw_all(painter: &mut Painter<'_>, objects: &[&Placed<'_>]) {
    let mut sections: Vec<_> = objects
        .iter()
        .filter_map(|&placed| match placed.object.technique {
            Technique::Section(section) => Some((
                placed,
                transform_plane(placed.model.into(), section.plane),
                section.cap_color,
            )),
            _ => None,
        })
        .collect();
    let size =
        |placed: &Placed<'_>| (placed.object.mesh.bounds.size() * placed.object.scale).length();
    sections.sort_by(|a, b| {
        size(b.0)
            .total_cmp(&size(a.0))
            .then(a.0.index.cmp(&b.0.index))
    });
    let covers = Covers::new(
        sections
            .iter()
            .map(|&(placed, plane, _)| (plane, placed.bounds)),
    );

    let sight = painter.sight;
    for (placed, plane, cap_color) in sections {
        let name = &placed.object.name;
        let kept = painter.clipped_view([sight.view.clip_planes[0], plane]);
        for draw in materials::own_draws(kept, placed, true) {
            painter
                .draw(Label::of(name, "clipped at the section"), draw)
                .role(Role::Repeatable);
        }
        let faces_camera = plane.dot(sight.view.eye) < 0.0;
        let Some(rect) = sight
            .rect_of(&placed.corners(), 1.0)
            .filter(|_| faces_camera)
        else {
            continue;
        };

        let behind_cap = painter.clipped_view([sight.near_plane(), plane]);
        let parity = RenderState {
            stencil: Stencil::OFF.then(StencilOp::Invert, MARK),
            depth_clamp: true,
            ..RenderState::INERT
        };
        painter
            .draw(
                Label::of(name, "count its faces"),
                placed.bare_draw(behind_cap, parity),
            )
            .within(rect)
            .role(Role::Repeatable);
        let cap = covers.draw(
            painter,
            placed,
            plane,
            cap_color,
            Stencil::test(Compare::Equal, MARK, MARK),
        );
        painter
            .draw(Label::of(name, "cap the odd pixels"), cap)
            .within(rect)
            .role(Role::Repeatable);
        painter
            .fill_stencil("clear the count", rect, Stencil::write(0, MARK))
            .role(Role::Repeatable);
    }
}
