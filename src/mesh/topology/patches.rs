//! Triangles in connected sets: a mesh's bodies, and the sheets of it that face a viewpoint.

use super::{Pieces, Topology};

/// Each list holds all the patches end to end.
pub struct Patches {
    triangles: Vec<u32>,
    borders: Vec<[u32; 2]>,
    /// Each patch ends here in the two lists.
    ends: Vec<[u32; 2]>,
}

/// Triangles of one weight, joined by edges that no third triangle has.
#[derive(Clone, Copy)]
pub struct Patch<'a> {
    pub triangles: &'a [u32],
    /// These are all their other edges.
    pub border: &'a [[u32; 2]],
}

impl Topology {
    /// For each triangle, the first of those that edges connect it to.
    pub fn bodies(&self) -> Vec<u32> {
        let mut pieces = Pieces::joined_by(self.triangles.len(), &self.edges.shared_faces);
        for uses in self.edges.irregular.chunk_by(|a, b| a.ends == b.ends) {
            (uses.iter()).for_each(|edge| pieces.join(uses[0].triangle, edge.triangle));
        }
        (0..self.triangles.len() as u32)
            .map(|triangle| pieces.first_of(triangle) as u32)
            .collect()
    }

    /// The weights are those of a [`super::Silhouette`].
    pub fn patches(&self, weights: &[i8]) -> Patches {
        let weight = |triangle: u32| weights[triangle as usize];
        let mut pieces = Pieces::joined_by(weights.len(), &[]);
        let mut borders = Vec::new();
        for (index, &faces @ [first, second]) in self.edges.shared_faces.iter().enumerate() {
            if weight(first) != weight(second) {
                borders.extend(faces.map(|face| (face, self.edges.shared_ends[index])));
            } else if weight(first) != 0 {
                pieces.join(first, second);
            }
        }
        borders.extend((self.edges.irregular.iter()).map(|edge| (edge.triangle, edge.ends)));
        borders.retain(|&(triangle, _)| weight(triangle) != 0);

        // This is a counting sort, in which `ends` first holds the sizes and then the next free places.
        let weighted = Vec::from_iter((0..weights.len() as u32).filter(|&own| weight(own) != 0));
        let (mut numbers, mut ends) = (vec![0u32; weights.len()], Vec::<[u32; 2]>::new());
        for &triangle in &weighted {
            let first = pieces.first_of(triangle);
            if first == triangle as usize {
                numbers[first] = ends.len() as u32;
                ends.push([0; 2]);
            }
            numbers[triangle as usize] = numbers[first];
            ends[numbers[first] as usize][0] += 1;
        }
        let number = |triangle: u32| numbers[triangle as usize] as usize;
        for &(triangle, _) in &borders {
            ends[number(triangle)][1] += 1;
        }
        let mut start = [0; 2];
        for sizes in &mut ends {
            (*sizes, start) = (start, [start[0] + sizes[0], start[1] + sizes[1]]);
        }
        let mut take_place = |triangle: u32, list: usize| {
            let next = &mut ends[number(triangle)][list];
            std::mem::replace(next, *next + 1) as usize
        };
        let (mut triangles, mut edges) = (vec![0; weighted.len()], vec![[0; 2]; borders.len()]);
        for triangle in weighted {
            triangles[take_place(triangle, 0)] = triangle;
        }
        for (triangle, edge) in borders {
            edges[take_place(triangle, 1)] = edge;
        }
        Patches {
            triangles,
            borders: edges,
            ends,
        }
    }
}

impl Patches {
    pub fn iter(&self) -> impl Iterator<Item = Patch<'_>> {
        let starts = std::iter::once(&[0; 2]).chain(&self.ends);
        starts.zip(&self.ends).map(|(start, end)| Patch {
            triangles: &self.triangles[start[0] as usize..end[0] as usize],
            border: &self.borders[start[1] as usize..end[1] as usize],
        })
    }
}
