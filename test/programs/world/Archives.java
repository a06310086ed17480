import static checks.Checks.*;

import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.file.*;
import java.util.*;
import java.util.jar.*;
import java.util.zip.*;

public class Archives {
    static final byte[] TEXT = sample();

    static byte[] sample() {
        Random random = new Random(1);
        StringBuilder text = new StringBuilder();
        while (text.length() < 80_000) text.append("word").append(random.nextInt(500)).append(' ');
        return text.toString().getBytes();
    }

    public static void main(String[] args) throws Exception {
        for (int level : new int[] {0, 1, 6, 9}) show("level " + level, () -> roundTrip(level));
        flushesAndDictionaries();
        checksums();
        gzip();
        jar();
    }

    static Object[] roundTrip(int level) throws Exception {
        var packed = new ByteArrayOutputStream();
        try (var out = new DeflaterOutputStream(packed, new Deflater(level))) {
            out.write(TEXT);
        }
        byte[] back = new InflaterInputStream(new ByteArrayInputStream(packed.toByteArray())).readAllBytes();
        return all(packed.size(), Arrays.hashCode(packed.toByteArray()), Arrays.equals(back, TEXT));
    }

    static void flushesAndDictionaries() throws Exception {
        Deflater deflater = new Deflater();
        ByteBuffer packed = ByteBuffer.allocateDirect(4000), back = ByteBuffer.allocateDirect(4000);
        deflater.setDictionary(TEXT, 0, 500);
        deflater.setInput(TEXT, 100, 1000);
        show("flushed", () -> all(deflater.deflate(packed, Deflater.SYNC_FLUSH), deflater.needsInput()));
        deflater.setLevel(1);
        deflater.setStrategy(Deflater.HUFFMAN_ONLY);
        deflater.setInput(ByteBuffer.wrap(TEXT, 0, 700));
        deflater.finish();
        while (!deflater.finished()) deflater.deflate(packed);
        show("finished", () -> all(deflater.getBytesRead(), deflater.getBytesWritten(), deflater.getAdler()));
        Inflater inflater = new Inflater();
        inflater.setInput(packed.put(new byte[3]).flip());
        show("needs a dictionary", () -> all(inflater.inflate(back), inflater.needsDictionary(), inflater.getAdler()));
        attempt("wrong dictionary", () -> inflater.setDictionary(TEXT, 1, 500));
        inflater.setDictionary(TEXT, 0, 500);
        show("inflated", () -> all(inflater.inflate(back), inflater.finished(), inflater.getRemaining(), back.flip().hashCode()));
        inflater.reset();
        inflater.setInput(TEXT);
        show("damaged", () -> inflater.inflate(new byte[10]));
        show("no such level", () -> new Deflater(12));
    }

    static void checksums() {
        for (Checksum sum : List.of(new CRC32(), new CRC32C(), new Adler32())) {
            sum.update(200);
            sum.update(TEXT, 5, 5000);
            sum.update(ByteBuffer.allocateDirect(99).put(TEXT, 0, 99).position(9));
            show(sum.getClass().getSimpleName(), sum::getValue);
        }
    }

    static void gzip() throws Exception {
        for (int member = 0; member < 2; member++) {
            try (var out = new GZIPOutputStream(new FileOutputStream("two.gz", true))) {
                out.write(TEXT, 0, 20_000);
            }
        }
        byte[] packed = Files.readAllBytes(Path.of("two.gz"));
        show("gzip", () -> all(Arrays.hashCode(packed), new GZIPInputStream(new FileInputStream("two.gz")).readAllBytes().length));
        show("cut short", () -> new GZIPInputStream(new ByteArrayInputStream(packed, 0, 900)).readAllBytes());
    }

    static void jar() throws Exception {
        Manifest manifest = new Manifest(new ByteArrayInputStream("Manifest-Version: 1.0\nMain-Class: A\n".getBytes()));
        try (var out = new JarOutputStream(new FileOutputStream("a.jar"), manifest)) {
            for (String name : List.of("dir/", "dir/text", "empty")) {
                out.putNextEntry(new ZipEntry(name));
                if (name.equals("dir/text")) out.write(TEXT);
            }
        }
        try (var jar = new JarFile("a.jar")) {
            show("manifest", () -> jar.getManifest().getMainAttributes().getValue("Main-Class"));
            for (ZipEntry entry : Collections.list(jar.entries()))
                show(entry.getName(), () -> all(entry.getCompressedSize(), entry.getCrc(), jar.getInputStream(entry).readAllBytes().length));
        }
        try (var in = new JarInputStream(new FileInputStream("a.jar"))) {
            for (ZipEntry entry; (entry = in.getNextEntry()) != null; ) show("streamed " + entry, () -> in.readAllBytes().length);
        }
        try (var zip = FileSystems.newFileSystem(Path.of("a.jar"))) {
            Files.writeString(zip.getPath("added"), "through a file system");
        }
        try (var loader = new URLClassLoader(new URL[] {Path.of("a.jar").toUri().toURL()})) {
            show("resource", () -> all(loader.getResource("added"), new String(loader.getResource("added").openStream().readAllBytes())));
        }
        show("no zip", () -> new ZipFile("two.gz"));
    }
}
