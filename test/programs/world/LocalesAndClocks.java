import static checks.Checks.*;

import java.nio.charset.*;
import java.text.*;
import java.time.*;
import java.time.format.*;
import java.util.*;

public class LocalesAndClocks {
    public static void main(String[] args) throws Exception {
        ZonedDateTime spring = Instant.parse("2021-03-28T00:30:00Z").atZone(ZoneId.of("Europe/Berlin"));
        show("zones", () -> all(spring, spring.plusHours(1), TimeZone.getTimeZone("Asia/Kolkata").getRawOffset(), ZoneId.systemDefault()));
        show("defaults", () -> all(Locale.getDefault(), Charset.defaultCharset(), new Date(0)));
        show("date", () -> escaped(DateTimeFormatter.ofLocalizedDate(FormatStyle.FULL).withLocale(Locale.FRANCE).format(spring)));
        show("numbers", () -> escaped(String.format(Locale.GERMANY, "%,.2f ", 1234567.891) + NumberFormat.getCurrencyInstance(Locale.JAPAN).format(1500)));
        show("message", () -> new MessageFormat("{0,number,percent} of {1}", Locale.US).format(new Object[] {0.25, 4000}));
        show("text", () -> all(escaped(Normalizer.normalize("\u00e9\ufb01", Normalizer.Form.NFKD)), Character.getName(0x3b1), escaped("I".toLowerCase(Locale.forLanguageTag("tr")))));
        for (String name : List.of("UTF-16", "UTF-32LE", "windows-1252", "KOI8-R", "Shift_JIS", "IBM037", "none"))
            show(name, () -> "a\u00e9\u0436\u65e5".getBytes(name));
        show("malformed", () -> StandardCharsets.UTF_8.newDecoder().decode(java.nio.ByteBuffer.wrap(new byte[] {-61})));

        long millis = System.currentTimeMillis(), nanos = System.nanoTime();
        Thread.sleep(30);
        show("slept", () -> all(System.currentTimeMillis() - millis >= 30, System.nanoTime() - nanos >= 30_000_000));
        show("one time of day", () -> Math.abs(Instant.now().toEpochMilli() - System.currentTimeMillis()) < 5000);
        show("environment", () -> all(System.getenv("PATH").equals(System.getenv().get("PATH")), System.getenv("NO SUCH"), System.console()));
    }

    static String escaped(String text) {
        StringBuilder result = new StringBuilder();
        text.chars().forEach(c -> result.append(c < 128 ? String.valueOf((char) c) : "<" + Integer.toHexString(c) + ">"));
        return result.toString();
    }
}
