//! Where each layer of a see-through draw is in sight. The panes of a building are one draw, but
//! they cover little of the picture, and walls hide most of them.

use super::coverage::Coverage;
use super::mask::Receivers;
use super::receiver_tiles::ReceiverTiles;
use super::takes_shortcuts;
use crate::mesh::Sides;
use crate::plan::{Draw, Geometry, Rect};
use crate::planner::{Encoder, MeshInstance, layer_rects};
use crate::state::Cull;

/// A draw whose box spans fewer pixels than this is one region.
const LEAST_AREA: u64 = 128 * 128;
/// Each region draws all the volumes' triangles again, so there are few.
const MOST_REGIONS: usize = 6;

/// For each layer of the only receiver's draw, rectangles that hold it and do not touch.
pub fn of_layers(encoder: &Encoder<'_>, receivers: &Receivers<'_>, draw: &Draw) -> Vec<Vec<Rect>> {
    let mut regions = vec![receivers.rect];
    let Geometry::Mesh { mesh, indices, .. } = &draw.geometry else {
        return vec![regions];
    };
    if takes_shortcuts(encoder.world) && receivers.rect.area() >= LEAST_AREA {
        let mut coverage = Coverage::new(receivers.rect);
        coverage.add_occupied(
            receivers.rect,
            ReceiverTiles::new(encoder, receivers, (None, &[]), None, 0).of(false),
        );
        regions = gathered(coverage.rects(), receivers.rect);
    }
    let sides = match draw.state.cull {
        Cull::Off => Sides::Both,
        cull if (cull == Cull::Back) != draw.inside_out => Sides::Front,
        _ => Sides::Back,
    };
    let instance = MeshInstance::new(&Default::default(), mesh, draw.model);
    let (triangles, mut layers) = (mesh.triangles_in(indices.clone()), Vec::<Vec<Rect>>::new());
    for region in regions {
        // The layers of a flat mesh all have one depth, and so one shadow.
        let mut rects = match mesh.plane() {
            Some(_) => vec![region],
            None => layer_rects(&encoder.frustum, &instance, triangles, sides, region),
        };
        rects.truncate(triangles.len());
        layers.resize_with(layers.len().max(rects.len()), Vec::new);
        (layers.iter_mut().zip(rects)).for_each(|(layer, rect)| layer.push(rect));
    }
    layers
}

/// A few rectangles that do not touch, and that hold all of these.
fn gathered(mut rects: Vec<Rect>, whole: Rect) -> Vec<Rect> {
    let mut waste = whole.area() / 128 + 1;
    loop {
        let mut apart = Vec::<Rect>::new();
        for mut rect in rects {
            let joins = |own: Rect, other: Rect| {
                own.widened(whole).intersection(other).is_some()
                    || own.union(other).area() <= own.area() + other.area() + waste
            };
            while let Some(index) = apart.iter().position(|&other| joins(rect, other)) {
                rect = rect.union(apart.swap_remove(index));
            }
            apart.push(rect);
        }
        if apart.len() <= MOST_REGIONS {
            return apart;
        }
        (rects, waste) = (apart, 2 * waste);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_are_few_do_not_touch_and_hold_every_rectangle() {
        let random = &mut fastrand::Rng::with_seed(8);
        let whole = Rect {
            x: 0,
            y: 0,
            width: 640,
            height: 480,
        };
        for count in 0..60 {
            let rects = Vec::from_iter((0..count).map(|_| Rect {
                x: 16 * random.u32(..38),
                y: 16 * random.u32(..28),
                width: 16 * random.u32(1..3),
                height: 16 * random.u32(1..3),
            }));
            let regions = gathered(rects.clone(), whole);
            assert!(regions.len() <= MOST_REGIONS);
            for rect in rects {
                assert!(regions.iter().any(|&own| own.union(rect) == own));
            }
            for own in &regions {
                let touches = |other: &&Rect| own.widened(whole).intersection(**other).is_some();
                assert_eq!(regions.iter().filter(touches).count(), 1);
            }
        }
    }
}
