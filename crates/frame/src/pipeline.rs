//! Runs jobs on a pool of threads and hands them back in the order given.

use std::collections::VecDeque;

/// Work that owns its buffers and is done in place.
pub(crate) trait Job: Send + 'static {
    /// What one thread reuses from job to job.
    type Context: Default + Send;

    fn run(&mut self, context: &mut Self::Context);
}

enum Slot<J> {
    Done(J),
    #[cfg(feature = "rayon")]
    Running(std::sync::Mutex<std::sync::mpsc::Receiver<J>>),
}

pub(crate) struct Pipeline<J: Job> {
    queue: VecDeque<Slot<J>>,
    /// For jobs that run on the caller's thread.
    context: Option<J::Context>,
    #[cfg(feature = "rayon")]
    pool: parallel::Pool<J>,
}

impl<J: Job> Pipeline<J> {
    pub(crate) fn new(#[cfg_attr(not(feature = "rayon"), expect(unused))] threads: usize) -> Self {
        Self {
            queue: VecDeque::new(),
            context: None,
            #[cfg(feature = "rayon")]
            pool: parallel::Pool::new(threads),
        }
    }

    /// Starts a job. If it is the `last` for now and no other is running, threads would only add delay.
    pub(crate) fn submit(
        &mut self,
        mut job: J,
        #[cfg_attr(not(feature = "rayon"), expect(unused))] last: bool,
    ) {
        #[cfg(feature = "rayon")]
        if !(last && self.queue.is_empty()) && self.pool.start() {
            return self.queue.push_back(Slot::Running(self.pool.spawn(job).into()));
        }
        job.run(self.context.get_or_insert_default());
        self.queue.push_back(Slot::Done(job));
    }

    /// Whether a job should be taken out before the next goes in. This bounds the memory in flight.
    pub(crate) fn is_full(&self) -> bool {
        match self.queue.front() {
            None => false,
            Some(Slot::Done(_)) => true,
            #[cfg(feature = "rayon")]
            Some(Slot::Running(_)) => self.queue.len() >= self.pool.capacity(),
        }
    }

    /// Waits for the oldest job.
    pub(crate) fn next(&mut self) -> Option<J> {
        self.queue.pop_front().map(|slot| match slot {
            Slot::Done(job) => job,
            #[cfg(feature = "rayon")]
            Slot::Running(result) => result
                .into_inner()
                .ok()
                .and_then(|result| result.recv().ok())
                .expect("a worker thread panicked"),
        })
    }
}

#[cfg(feature = "rayon")]
mod parallel {
    use std::sync::mpsc::{Receiver, sync_channel};
    use std::sync::{Arc, Mutex};

    use super::Job;

    /// A pool of our own, because waiting on the global one from inside it could deadlock.
    pub(crate) struct Pool<J: Job> {
        size: usize,
        threads: Option<rayon::ThreadPool>,
        idle: Arc<Mutex<Vec<J::Context>>>,
    }

    impl<J: Job> Pool<J> {
        pub(crate) fn new(size: usize) -> Self {
            Self { size, threads: None, idle: Arc::default() }
        }

        /// One more than there are threads, so that a job is waiting while the caller reads and writes.
        pub(crate) fn capacity(&self) -> usize {
            self.size + 1
        }

        /// Whether there are threads to use. If the system refuses them, the caller's thread does the work.
        pub(crate) fn start(&mut self) -> bool {
            if self.size > 1 && self.threads.is_none() {
                self.threads = rayon::ThreadPoolBuilder::new().num_threads(self.size).build().ok();
                self.size = if self.threads.is_some() { self.size } else { 1 };
            }
            self.threads.is_some()
        }

        pub(crate) fn spawn(&self, mut job: J) -> Receiver<J> {
            let (sender, receiver) = sync_channel(1);
            let idle = Arc::clone(&self.idle);
            self.threads.as_ref().expect("the pool was started").spawn_fifo(move || {
                let mut context =
                    idle.lock().ok().and_then(|mut idle| idle.pop()).unwrap_or_default();
                job.run(&mut context);
                if let Ok(mut idle) = idle.lock() {
                    idle.push(context);
                }
                // The reader or writer may have been dropped.
                let _ = sender.send(job);
            });
            receiver
        }
    }
}
