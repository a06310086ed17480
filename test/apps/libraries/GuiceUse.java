import com.google.common.cache.*;
import com.google.common.eventbus.*;
import com.google.common.reflect.TypeToken;
import com.google.inject.*;
import com.google.inject.name.*;
import java.util.*;

/** Guice, and the reflective parts of Guava. */
public class GuiceUse {
  interface Prices {
    int of(String item);
  }

  @Singleton
  static class CachedPrices implements Prices {
    final LoadingCache<String, Integer> cache;

    @Inject
    CachedPrices(@Named("size") int size) {
      cache = CacheBuilder.newBuilder().maximumSize(size).recordStats().build(CacheLoader.from(String::length));
    }

    public int of(String item) {
      return cache.getUnchecked(item);
    }
  }

  static class Till {
    @Inject private Provider<Prices> prices;
    int total;

    @Subscribe
    void sell(String item) {
      total += prices.get().of(item);
    }
  }

  public static void main(String[] args) throws Exception {
    Injector injector = Guice.createInjector(binder -> {
      binder.bind(Prices.class).to(CachedPrices.class);
      binder.bindConstant().annotatedWith(Names.named("size")).to("8");
    });
    Till till = injector.getInstance(Till.class);
    EventBus bus = new EventBus();
    bus.register(till);
    for (int i = 0; i < 2000; i++) bus.post("item" + i * i % 17);
    System.out.println(till.total + " " + injector.getInstance(CachedPrices.class).cache.stats().hitCount());
    System.out.println(new TypeToken<HashMap<String, int[]>>() {}.resolveType(
        Map.class.getMethod("entrySet").getGenericReturnType()));
    try {
      injector.getInstance(Runnable.class);
    } catch (ConfigurationException e) {
      System.out.println(e.getMessage());
    }
  }
}
