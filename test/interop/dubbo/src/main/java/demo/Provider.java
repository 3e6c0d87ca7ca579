package demo;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.apache.curator.test.InstanceSpec;
import org.apache.curator.test.TestingServer;
import org.apache.dubbo.config.ApplicationConfig;
import org.apache.dubbo.config.ProtocolConfig;
import org.apache.dubbo.config.RegistryConfig;
import org.apache.dubbo.config.ServiceConfig;
import org.apache.dubbo.config.bootstrap.DubboBootstrap;
import org.apache.dubbo.rpc.RpcContext;
import org.apache.zookeeper.ZooDefs;

/** Arguments: the ports of ZooKeeper, of the Dubbo protocol and of Triple. */
public class Provider implements Orders {
  public List<Order> copies(Order order, int times) {
    return Collections.nCopies(times, order);
  }

  public String greet(String name) {
    return "Hello " + name + " from " + RpcContext.getServerAttachment().getAttachment("team");
  }

  public long next(long id) {
    return id + 1;
  }

  public void fail() {
    throw new IllegalStateException("out of stock");
  }

  static ProtocolConfig protocol(String name, String port) {
    ProtocolConfig protocol = new ProtocolConfig(name, Integer.parseInt(port));
    // 127.0.0.1 as one number. Given the usual spelling, Dubbo listens on every address instead.
    protocol.setHost("2130706433");
    return protocol;
  }

  /** Copies the providers below /team, where only the login team:s3cr3t may read them. */
  static void registerPrivately(int zooKeeper) throws Exception {
    CuratorFramework client =
        CuratorFrameworkFactory.builder()
            .connectString("127.0.0.1:" + zooKeeper)
            .authorization("digest", "team:s3cr3t".getBytes())
            .retryPolicy(new RetryOneTime(1000))
            .build();
    client.start();
    String providers = "/dubbo/demo.Orders/providers";
    for (String provider : client.getChildren().forPath(providers)) {
      client.create().creatingParentsIfNeeded().forPath("/team" + providers + "/" + provider);
    }
    client.setACL().withACL(ZooDefs.Ids.CREATOR_ALL_ACL).forPath("/team" + providers);
    client.close();
  }

  public static void main(String[] ports) throws Exception {
    Thread.currentThread()
        .setUncaughtExceptionHandler(
            (thread, error) -> {
              error.printStackTrace();
              Runtime.getRuntime().halt(1);
            });
    Map<String, Object> loopback = Map.of("clientPortAddress", "127.0.0.1");
    int zooKeeper = Integer.parseInt(ports[0]);
    int connectionsPerAddress = 60;
    new TestingServer(
        new InstanceSpec(null, zooKeeper, -1, -1, true, -1, -1, connectionsPerAddress, loopback),
        true);

    ApplicationConfig application = new ApplicationConfig("orders");
    application.setQosEnable(false);
    application.setRegisterMode("interface");
    ServiceConfig<Orders> service = new ServiceConfig<>();
    service.setInterface(Orders.class);
    service.setRef(new Provider());
    service.setVersion("1.0.0");
    service.setGroup("shop");
    DubboBootstrap.getInstance()
        .application(application)
        .registry(new RegistryConfig("zookeeper://127.0.0.1:" + zooKeeper))
        .protocols(List.of(protocol("dubbo", ports[1]), protocol("tri", ports[2])))
        .service(service)
        .start();
    registerPrivately(zooKeeper);
    System.out.println("Provider ready");
    Thread.currentThread().join();
  }
}
