//! A graph held in the plainest way.

use std::collections::{BTreeSet, HashMap};

use bigc::{FileError, Neighbors, Reader, Side};

use super::{Answer, Question};

#[derive(Clone, PartialEq)]
pub struct Model {
    /// The name of each vertex.
    pub names: [Vec<String>; 2],
    pub edges: BTreeSet<(u32, u32)>,
}

impl Model {
    /// The graph that a scan of the file gives.
    pub fn scanned(reader: &Reader) -> Result<Self, FileError> {
        let names = |side| -> Result<_, FileError> {
            (0..reader.vertex_count(side)).map(|v| Ok(reader.name(side, v)?.to_string())).collect()
        };
        let edges = reader.edges().collect::<Result<_, _>>()?;
        Ok(Self { names: [names(Side::Left)?, names(Side::Right)?], edges })
    }

    /// The graph whose vertex `k` is called `k`, and is this graph's vertex `maps[side][k]`.
    pub fn relabelled(&self, maps: &[Vec<u32>; 2]) -> Self {
        let [left, right] = Side::BOTH.map(|side| {
            let numbers: HashMap<u32, u32> = maps[side].iter().copied().zip(0..).collect();
            assert!((0..self.count(side)).all(|vertex| numbers.contains_key(&vertex)));
            assert_eq!(maps[side].len(), self.names[side].len());
            numbers
        });
        Self {
            names: Side::BOTH.map(|side| (0..self.count(side)).map(|v| v.to_string()).collect()),
            edges: self.edges.iter().map(|(l, r)| (left[l], right[r])).collect(),
        }
    }

    pub fn count(&self, side: Side) -> u32 {
        self.names[side].len() as u32
    }

    pub fn lists(&self, side: Side) -> Vec<Vec<u32>> {
        let mut lists = vec![Vec::new(); self.names[side].len()];
        for ends in self.edges.iter().map(|&(left, right)| [left, right]) {
            lists[ends[side] as usize].push(ends[side.other()]);
        }
        lists
    }

    /// Every kind of question with its answer, about at most `most` vertices of each side.
    pub fn quiz(&self, most: u32) -> Vec<(Question, Answer)> {
        let lists = Side::BOTH.map(|side| self.lists(side));
        let mut questions = Question::about_everything();
        for side in Side::BOTH {
            let count = self.count(side);
            let spread = |step| step * (count - 1) / (most.min(count) - 1).max(1);
            let vertices: Vec<u32> = (0..most.min(count)).rev().map(spread).collect();
            for &vertex in vertices.iter().filter(|_| self.count(side.other()) > 0) {
                let (name, list) =
                    (&self.names[side][vertex as usize], &lists[side][vertex as usize]);
                let neighbor = list.get(list.len() / 2).filter(|_| vertex % 2 == 0);
                let other = neighbor.copied().unwrap_or(vertex % self.count(side.other()));
                questions.extend(Question::about_vertex(side, vertex, name, other));
                let near_misses = [format!("{name}0"), format!("0{name}"), format!("-{name}")];
                questions.extend(near_misses.map(|name| Question::Find(side, name)));
            }
            // Few vertices are read a block at a time, and many in lockstep or by a scan.
            let few = vertices.iter().copied().take(1).collect();
            let many: Vec<_> = (0..count).rev().chain(vertices).collect();
            questions
                .push(Question::NeighborLists(side, many.iter().copied().step_by(3).collect()));
            questions.extend([few, many].map(|asked| Question::NeighborsOfMany(side, asked)));
        }
        questions.into_iter().map(|asked| (asked.clone(), self.answer(&asked, &lists))).collect()
    }

    /// Expects the right answer to every kind of question.
    #[track_caller]
    pub fn check(&self, reader: &Reader, most_vertices: u32) {
        let mut buffer = Neighbors::default();
        for (question, answer) in self.quiz(most_vertices) {
            let given = question.ask(reader, &mut buffer);
            assert!(given.as_ref().ok() == Some(&answer), "{question:?}: {:?}", given.err());
        }
    }

    fn answer(&self, question: &Question, lists: &[Vec<Vec<u32>>; 2]) -> Answer {
        let list = |side: Side, vertex: u32| lists[side][vertex as usize].clone();
        match *question {
            Question::Counts => {
                Answer::Counts(Side::BOTH.map(|side| self.count(side)), self.edges.len() as u64)
            }
            Question::Name(side, v) => Answer::Names(vec![self.names[side][v as usize].clone()]),
            Question::Names(side) => Answer::Names(self.names[side].clone()),
            Question::Find(side, ref name) => {
                Answer::Vertex(self.names[side].iter().position(|n| n == name).map(|v| v as u32))
            }
            Question::Degree(side, vertex) => Answer::Degree(list(side, vertex).len()),
            Question::Degrees(side) => {
                Answer::Degrees(lists[side].iter().map(|list| list.len() as u32).collect())
            }
            Question::Neighbors(side, vertex) => Answer::Lists(vec![list(side, vertex)]),
            Question::NeighborsOfMany(side, ref vertices)
            | Question::NeighborLists(side, ref vertices) => {
                Answer::Lists(vertices.iter().map(|&vertex| list(side, vertex)).collect())
            }
            Question::HasEdge(left, right) => Answer::HasEdge(self.edges.contains(&(left, right))),
            Question::Edges | Question::Batches | Question::MapBatches => {
                Answer::Edges(self.edges.iter().copied().collect())
            }
            Question::Lists(side) => Answer::Lists(lists[side].clone()),
        }
    }
}
