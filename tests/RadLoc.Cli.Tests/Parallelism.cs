// Many of these tests spend their time waiting for a process. Those that measure this one, or share a build, opt out.
[assembly: Parallelizable(ParallelScope.Fixtures)]
[assembly: LevelOfParallelism(3)]
