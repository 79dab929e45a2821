//! What the system allows this process, and what the process has used.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// The tightest of physical memory, the control group's limit and the resource limits.
pub(super) fn memory_allowed() -> u64 {
    let physical = kilobyte_field("/proc/meminfo", "MemTotal:");
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = control_group_limit(&groups, Path::new("/sys/fs/cgroup"));
    let resource_limits = [Resource::Data, Resource::As].map(|kind| getrlimit(kind).current);
    [physical, group].into_iter().chain(resource_limits).flatten().min().unwrap_or(u64::MAX)
}

/// The most memory that has been resident at once, mapped pages included.
pub(crate) fn peak_resident_bytes() -> u64 {
    kilobyte_field("/proc/self/status", "VmHWM:").unwrap_or(0)
}

fn kilobyte_field(file: &str, name: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(name))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

/// The lowest limit on the process's group or one above it. Slurm sets it on the job, not the task.
fn control_group_limit(groups: &str, root: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        Path::new(group.trim_start_matches('/'))
            .ancestors()
            .filter_map(|level| fs::read_to_string(mount.join(level).join(file)).ok())
            .filter_map(|text| text.trim().parse::<u64>().ok())
            .min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_above_the_group_counts_in_both_versions() {
        let root = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("job/memory.max", "1000\n"),
            ("job/task/memory.max", "max\n"),
            ("memory/memory.limit_in_bytes", "9000\n"),
            ("memory/job/memory.limit_in_bytes", "2000\n"),
        ] {
            let path = root.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let limit = |groups| control_group_limit(groups, root.path());
        assert_eq!(limit("0::/job/task\n"), Some(1000));
        assert_eq!(limit("5:cpu:/\n4:memory:/job/task\n"), Some(2000));
        assert_eq!(limit("0::/other\n"), None);
    }
}
