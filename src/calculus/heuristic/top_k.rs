//! The terms that a beam keeps for one size.

/// The `width` entries of lowest score. Up to half as many again are held, so that trimming is rare.
#[derive(Debug)]
pub(super) struct TopK<T> {
    entries: Vec<(f32, T)>,
    width: usize,
    /// The score that an entry must beat.
    threshold: f32,
}

impl<T> TopK<T> {
    pub fn new(width: usize) -> Self {
        TopK { entries: Vec::new(), width, threshold: f32::INFINITY }
    }

    pub fn admits(&self, score: f32) -> bool {
        score < self.threshold
    }

    pub fn push(&mut self, score: f32, entry: T) {
        self.entries.push((score, entry));
        if self.entries.len() > self.width + self.width / 2 {
            self.trim();
        }
    }

    fn trim(&mut self) {
        if self.entries.len() > self.width {
            let (_, cut, _) =
                self.entries.select_nth_unstable_by(self.width, |a, b| a.0.total_cmp(&b.0));
            self.threshold = cut.0;
            self.entries.truncate(self.width);
        }
    }

    /// Removes and returns the best entries among those that are still `wanted`, lowest score first.
    pub fn take(&mut self, mut wanted: impl FnMut(&T) -> bool) -> Vec<T> {
        self.entries.retain(|(_, entry)| wanted(entry));
        self.trim();
        self.entries.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        std::mem::take(&mut self.entries).into_iter().map(|(_, entry)| entry).collect()
    }
}
