export const debianJars = (...names: string[]): string[] => names.map((name) => `/usr/share/java/${name}.jar`);
