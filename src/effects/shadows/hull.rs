//! A convex shape round a caster's shadow.

use glam::{Mat4, Vec3, Vec4};

use crate::planner::{MeshInstance, plane_span};

/// The planes are in the world, and positive inside: eight along the shadow, and one across it.
pub type Hull = [Vec4; 9];

/// It holds the shadow of some points in the caster's own space. `None` if the light is too near the caster.
pub fn round(
    caster: &MeshInstance,
    light: Vec4,
    points: impl Iterator<Item = Vec3>,
) -> Option<Hull> {
    let (middle, slack) = (caster.bounds.center(), 1e-2 * caster.bounds.radius());
    let axis = (middle * light.w - light.truncate()).try_normalize()?;
    let through = |normal: Vec3, point: Vec3| normal.extend(-normal.dot(point));
    // The rays have spread in proportion to this.
    let spread = if light.w == 0.0 {
        Vec4::W
    } else {
        through(axis, light.truncate())
    };
    let least_spread = plane_span(spread, caster.bounds)[0];
    if light.w != 0.0 && least_spread <= slack {
        return None;
    }
    let (right, up) = axis.any_orthonormal_pair();
    let ways = [right, up, right + up, right - up].map(|way| through(way, middle));
    let to_ways = Mat4::from_cols(ways[0], ways[1], ways[2], ways[3]).transpose();
    let (least, most) = points.fold((Vec4::MAX, Vec4::MIN), |(least, most), point| {
        let point = caster.model.transform_point3(point).extend(1.0);
        let own = to_ways * point / spread.dot(point);
        (least.min(own), most.max(own))
    });
    let (margin, start) = (
        slack / least_spread,
        plane_span(through(axis, middle), caster.bounds)[0] - slack,
    );
    Some(std::array::from_fn(|index| match (index / 4, index % 4) {
        (0, way) => ways[way] - spread * (least[way] - margin),
        (1, way) => spread * (most[way] + margin) - ways[way],
        _ => through(axis, middle + axis * start),
    }))
}
