import static org.junit.jupiter.api.Assertions.*;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.*;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** For JUnit 5. Two of its tests fail. */
class CartTest {
  @ParameterizedTest
  @CsvSource({"2, 3, 6", "4, 5, 21"})
  void multiplies(int count, long price, long total) {
    assertEquals(total, count * price);
  }

  @TestFactory
  Stream<DynamicTest> names() {
    return Stream.of("tea", "").map(name -> DynamicTest.dynamicTest("'" + name + "'", () -> name.charAt(0)));
  }

  @Nested
  class WhenEmpty {
    @Test
    @DisplayName("has no first item")
    void first(TestInfo info) {
      assertThrows(IndexOutOfBoundsException.class, () -> List.of().get(0), info.getDisplayName());
    }
  }
}
