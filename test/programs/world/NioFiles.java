import static checks.Checks.*;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.*;
import static java.nio.file.StandardOpenOption.*;

import java.io.InputStream;
import java.net.URI;
import java.nio.file.*;
import java.nio.file.attribute.*;
import java.time.Instant;
import java.util.*;
import java.util.stream.Stream;

public class NioFiles {
    static final Path FOLDER = Path.of("top/sub"), FILE = FOLDER.resolve("a.txt"), LINK = Path.of("link"), NONE = Path.of("none");

    public static void main(String[] args) throws Exception {
        Files.createDirectories(FOLDER);
        Files.writeString(FILE, "one\n");
        Files.write(FILE, List.of("two", "three"), APPEND);
        show("content", () -> all(Files.readAllLines(FILE), Files.size(FILE), Files.lines(FILE).count()));
        links();
        attributes();
        times();
        copies();
        folders();
        failures();
        moduleImage();
    }

    static long modified(Path path) throws Exception {
        return Files.getLastModifiedTime(path).toMillis();
    }

    /** The kernel's stamps lag its clock by up to a tick, so half of the sleep is allowed for. */
    static void times() throws Exception {
        Path folder = Files.createDirectory(Path.of("times")), early = Files.writeString(folder.resolve("early"), "1");
        Path rewritten = Files.writeString(folder.resolve("rewritten"), "1");
        Thread.sleep(400);
        long middle = System.currentTimeMillis();
        Thread.sleep(400);
        Files.writeString(rewritten, "2");
        Path late = Files.createDirectory(folder.resolve("late"));
        for (Path path : List.of(early, rewritten, late, folder)) {
            show("time of " + path, () -> all(modified(path) > middle, modified(path) <= System.currentTimeMillis()));
        }
    }

    static void links() {
        show("symbolic", () -> all(Files.readSymbolicLink(Files.createSymbolicLink(LINK, FILE)), LINK.toRealPath()));
        show("not followed", () -> all(Files.isSymbolicLink(LINK), Files.isRegularFile(LINK, NOFOLLOW_LINKS), LINK.toRealPath(NOFOLLOW_LINKS)));
        show("open not followed", () -> Files.newInputStream(LINK, NOFOLLOW_LINKS));
        show("hard", () -> all(Files.isSameFile(Files.createLink(Path.of("hard"), FILE), LINK), Files.getAttribute(FILE, "unix:nlink")));
        show("loop", () -> Files.size(Files.createSymbolicLink(Path.of("loop"), Path.of("loop"))));
        show("dangling", () -> all(Files.exists(Files.createSymbolicLink(Path.of("dangling"), NONE)), Files.notExists(NONE)));
        show("no link", () -> Files.readSymbolicLink(FILE));
    }

    static void attributes() throws Exception {
        for (String time : List.of("2001-02-03T04:05:06.789Z", "1969-12-31T23:59:50Z")) {
            Files.setLastModifiedTime(FILE, FileTime.from(Instant.parse(time)));
            show("time", () -> Files.getLastModifiedTime(FILE));
        }
        Files.setPosixFilePermissions(FILE, PosixFilePermissions.fromString("rwxr-----"));
        PosixFileAttributes posix = Files.readAttributes(FILE, PosixFileAttributes.class);
        show("posix", () -> all(PosixFilePermissions.toString(posix.permissions()), posix.owner(), posix.group(), posix.isOther()));
        show("access", () -> all(Files.isReadable(FILE), Files.isWritable(FILE), Files.isExecutable(FILE), Files.isReadable(NONE)));
        UserPrincipalLookupService users = FileSystems.getDefault().getUserPrincipalLookupService();
        show("owner", () -> Files.setOwner(FILE, users.lookupPrincipalByName(posix.owner().getName())));
        show("no user", () -> users.lookupPrincipalByName("no such user"));
        show("names", () -> new TreeSet<>(Files.readAttributes(FILE, "*").keySet()));
        show("store", () -> all(Files.getFileStore(FILE).getTotalSpace() > 0, Files.getFileStore(FILE).type(), Files.getFileStore(FILE).isReadOnly()));
        show("type", () -> Files.probeContentType(FILE));
        show("temporary", () -> PosixFilePermissions.toString(Files.getPosixFilePermissions(Files.createTempDirectory(Path.of(""), "t"))));
    }

    static void copies() {
        Path copy = Path.of("copy"), moved = Path.of("top/moved");
        show("copy", () -> all(Files.mismatch(Files.copy(FILE, copy, COPY_ATTRIBUTES), FILE), Files.getLastModifiedTime(copy), Files.isExecutable(copy)));
        show("copy again", () -> Files.copy(FILE, copy));
        show("copy a link", () -> Files.isSymbolicLink(Files.copy(LINK, Path.of("link2"), NOFOLLOW_LINKS, COPY_ATTRIBUTES)));
        show("copy a folder", () -> Files.isDirectory(Files.copy(FOLDER, Path.of("empty"), COPY_ATTRIBUTES)));
        show("move", () -> all(Files.move(copy, moved, ATOMIC_MOVE), Files.exists(copy)));
        show("move onto a folder", () -> Files.move(moved, FOLDER, REPLACE_EXISTING));
        show("to a stream", () -> Files.copy(FILE, System.out));
        show("deleted on close", () -> {
            Files.newOutputStream(copy, CREATE_NEW, DELETE_ON_CLOSE).close();
            return Files.exists(copy);
        });
    }

    static void folders() throws Exception {
        show("walk", () -> sorted(Files.walk(Path.of("top"))));
        show("find", () -> sorted(Files.find(Path.of(""), 1, (path, found) -> found.isSymbolicLink())));
        try (var entries = (SecureDirectoryStream<Path>) Files.newDirectoryStream(FOLDER)) {
            entries.newByteChannel(Path.of("b.txt"), Set.of(CREATE, WRITE)).close();
            entries.move(Path.of("b.txt"), entries, Path.of("c.txt"));
            show("relative to a folder", () -> entries.getFileAttributeView(Path.of("c.txt"), BasicFileAttributeView.class).readAttributes().size());
            entries.deleteFile(Path.of("c.txt"));
        }
        try (var entries = Files.newDirectoryStream(FOLDER, "*.{txt,md}")) {
            entries.forEach(System.out::println);
        }
    }

    static void failures() {
        show("missing", () -> Files.readString(NONE));
        show("read a folder", () -> Files.readAllBytes(FOLDER));
        show("exists", () -> Files.createFile(FILE));
        show("folder over a file", () -> Files.createDirectories(FILE));
        show("below a file", () -> Files.size(FILE.resolve("x")));
        show("list a file", () -> Files.list(FILE));
        attempt("not empty", () -> Files.delete(FOLDER));
        show("delete", () -> all(Files.deleteIfExists(NONE), Files.deleteIfExists(LINK), Files.exists(FILE)));
    }

    static void moduleImage() throws Exception {
        FileSystem image = FileSystems.getFileSystem(URI.create("jrt:/"));
        show("image file", () -> Arrays.hashCode(Files.readAllBytes(image.getPath("/modules/java.base/java/lang/Object.class"))));
        show("image folder", () -> sorted(Files.list(image.getPath("/modules/java.base/java/lang/annotation"))));
        show("image package", () -> sorted(Files.list(image.getPath("/packages/java.sql"))));
        try (InputStream in = Object.class.getResourceAsStream("Void.class")) {
            show("image resource", () -> Arrays.hashCode(in.readAllBytes()));
        }
    }

    static List<String> sorted(Stream<Path> paths) {
        try (paths) {
            return paths.map(Path::toString).sorted().toList();
        }
    }
}
