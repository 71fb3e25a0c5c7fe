//! The triangles of a smooth mesh that are shaded as lit though they face away from the light.

use glam::{Vec3, Vec4};

use super::{Mesh, Vertex};

/// A triangle counts if the sine of the angle between it and some normal of it is in this range.
/// Below, the shaders have faded the light out before the triangle turns away. Above, the normal is
/// not that of a curved surface through the corners.
const TILT: std::ops::Range<f32> = 0.095..0.75;

/// A triangle whose normals differ plainly from its own. Its corners turn about those normals.
#[derive(Debug)]
pub struct CoarseFacet {
    corners: [u32; 3],
    /// The plane is positive on that side.
    plane: Vec4,
    /// This is its number in the topology, unless that has welded more than equal positions.
    triangle: Option<u32>,
}

impl Mesh {
    /// Those triangles, for a light at a point (w = 1) or in a direction (w = 0). One that has a
    /// weight in the light's silhouette lies behind itself too, and is listed twice. If some
    /// triangles are to cast nothing, `kept` has the weights of the others, and may get some back.
    pub fn past_the_terminator(
        &self,
        light: Vec4,
        weights: &[i8],
        kept: Option<&mut [i8]>,
    ) -> Vec<[u32; 3]> {
        let all = self.coarse_facets.get_or_init(|| coarse_facets(self));
        if all.is_empty() {
            return Vec::new();
        }
        let is_shaded_lit = |vertex: &Vertex| {
            vertex
                .normal
                .dot(light.truncate() - vertex.position * light.w)
                > 0.0
        };
        let lit = Vec::from_iter(self.vertices.iter().map(is_shaded_lit));
        // Half of the facets face each way, so only the whole answer is worth a branch.
        let is_past = |facet: &&CoarseFacet| {
            let [a, b, c] = facet.corners;
            (facet.plane.dot(light) < 0.0) & (lit[a as usize] | lit[b as usize] | lit[c as usize])
        };
        let mut facets = Vec::from_iter(all.iter().filter(is_past));
        if let Some(kept) = kept.filter(|_| !facets.is_empty()) {
            self.keep_whole_bodies(&mut facets, weights, kept);
        }
        let has_backs = std::cell::LazyCell::new(|| weights.contains(&-1));
        let listed = |facet: &CoarseFacet| {
            let casts = (facet.triangle)
                .map_or_else(|| *has_backs, |triangle| weights[triangle as usize] != 0);
            std::iter::repeat_n(facet.corners, 1 + usize::from(casts))
        };
        facets.into_iter().flat_map(listed).collect()
    }

    /// A facet may lie behind any triangle of its body, and only that triangle's count may be taken
    /// back. So a body with facets keeps all its weights, or else none and no facets either.
    fn keep_whole_bodies(&self, facets: &mut Vec<&CoarseFacet>, weights: &[i8], kept: &mut [i8]) {
        let bodies = match facets[0].triangle {
            Some(_) => self.topology().bodies(),
            None => vec![0; weights.len()],
        };
        let mut casts = vec![false; weights.len()];
        for (&body, &weight) in bodies.iter().zip(&*kept) {
            casts[body as usize] |= weight != 0;
        }
        let body_of = |facet: &CoarseFacet| bodies[facet.triangle.unwrap_or(0) as usize] as usize;
        facets.retain(|facet| casts[body_of(facet)]);
        let mut has_facets = vec![false; weights.len()];
        facets
            .iter()
            .for_each(|facet| has_facets[body_of(facet)] = true);
        for ((kept, &weight), &body) in kept.iter_mut().zip(weights).zip(&bodies) {
            *kept = if has_facets[body as usize] {
                weight
            } else {
                *kept
            };
        }
    }
}

fn coarse_facets(mesh: &Mesh) -> Vec<CoarseFacet> {
    let coarse = |(triangle, &[a, b, c]): (Option<u32>, &[u32; 3])| {
        let [first, second, third] = [a, b, c].map(|corner| &mesh.vertices[corner as usize]);
        let sides = [second, third].map(|corner| (corner.position - first.position).as_dvec3());
        let normal = sides[0].cross(sides[1]).try_normalize()?.as_vec3();
        let cosines = Vec3::from([first, second, third].map(|corner| corner.normal.dot(normal)));
        let (corners, sign) = if cosines.x < 0.0 {
            ([a, c, b], -1.0)
        } else {
            ([a, b, c], 1.0)
        };
        let least = (cosines * sign).min_element().max(0.0);
        TILT.contains(&(1.0 - least * least).sqrt())
            .then_some(CoarseFacet {
                corners,
                plane: normal.extend(-normal.dot(first.position)) * sign,
                triangle,
            })
    };
    let triangles = if mesh.smooth {
        mesh.indices.as_chunks().0
    } else {
        &[]
    };
    // The topology leaves out the triangles that have two corners at one place.
    let has_three_corners = |corners: &&[u32; 3]| {
        let [a, b, c] = corners.map(|corner| mesh.vertices[corner as usize].position);
        a != b && b != c && c != a
    };
    let kept = triangles.iter().filter(has_three_corners);
    let numbers_agree = kept.clone().count() == mesh.topology().triangles.len();
    let numbers = (0..).map(|number| numbers_agree.then_some(number));
    numbers.zip(kept).filter_map(coarse).collect()
}
